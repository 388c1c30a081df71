"""forecast read"""

import sys

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.cli import printing
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.errors import InputError
from kahouadji_cli.options import WHAT
from kahouadji_cli.usecases.requests import Request

_DECLARATIONS = Takes(RunOptions, WHAT, only=["series", "structure", "sums", "continues", "regressors"])


@usecase_command("read", _DECLARATIONS, outputs=["all_tables"])
def command(request: Request, asked: RunOptions) -> None:
    """Show how a file is understood, and run no model.

    Prints the layout, the calendar, the keys, the measures, the totals, the first rows, and what was skipped
    and why. With --format csv it writes the tidy long table, which reads back to the same series. SOURCE is
    a file, a folder, - for standard input, or a bundled name.

    \b
    Examples:
      forecast read enrolment.xlsx
      forecast read neiu --format csv > tidy.csv
    """
    from kahouadji_cli.output import formats
    from kahouadji_cli.reading.refusals import LayoutError
    from kahouadji_cli.reporting import understanding
    from kahouadji_cli.usecases.read import read, tidy_rows

    try:
        result, format = read(request, asked), request.output.format
    except LayoutError as refusal:
        if refusal.excerpt:
            print(formats.markdown([refusal.excerpt]), file=sys.stderr)
        raise InputError(refusal.reason) from None
    if format == "csv":
        printing.for_programs().writelines(map(formats.csv_lines, tidy_rows(result.chosen)))
    elif format == "json":
        document = understanding.document(result.dataset, result.chosen)
        sys.stdout.write(formats.json_text({**result.provenance, **document}))
    else:
        printing.show(understanding.blocks(result.dataset, result.chosen, request.output.all_tables), format)
