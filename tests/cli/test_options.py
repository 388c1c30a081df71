from click.testing import CliRunner

from kahouadji_cli.cli.options import usecase_command
from kahouadji_cli.reading.options import ReadOptions


def parse(*arguments):
    requests = []
    command = usecase_command("any", outputs=[])(lambda request: requests.append(request))
    CliRunner().invoke(command, ["file.csv", *arguments], catch_exceptions=False)
    assert requests[0].source == "file.csv"
    return requests[0].reading


def test_the_command_line_gives_the_same_options_as_python():
    assert parse() == ReadOptions()
    line = "--period 3 --delimiter tab --key-column a --key-column b --terms Fall,Spring --keep-totals"
    assert parse(*line.split()) == ReadOptions(
        period=3, delimiter="\t", key_columns=("a", "b"), terms=("Fall", "Spring"), keep_totals=True
    )
