"""The bundled studies and their published files."""

from kahouadji_cli.resources import bundled
from kahouadji_cli.studies.published import read_published
from kahouadji_cli.studies.study import BUNDLED, find_study


def test_every_config_is_listed_and_every_published_file_is_used():
    folder = bundled("configs")
    assert {path.stem for path in folder.glob("*.toml")} == set(BUNDLED)
    assert {path for name in BUNDLED for path in find_study(name).published} == set(
        folder.glob("published/*")
    )


def test_counts_that_do_not_add_up_are_marked_doubtful():
    tables = read_published(bundled("configs").glob("published/*.csv"), ())
    for table in tables.values():
        for kind in ("closest", "yearly"):
            totals = {
                sum(map(int, text.split("/")))
                for row, cells in table.cells.items()
                for column, text in cells.items()
                if column.startswith(kind) and column.endswith("_k") and (row, column) not in table.doubtful
            }
            assert len(totals) <= 1, table.label
