"""forecast diagnose"""

import sys
from functools import partial

from kahouadji_cli.cli import printing
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import WHAT
from kahouadji_cli.usecases.requests import Diagnosing, Request


@usecase_command("diagnose", Takes(Diagnosing, WHAT), outputs=["report", "plot", "all_tables"])
def command(request: Request, asked: Diagnosing) -> None:
    """Box-Jenkins identification and checks.

    Tests for stationarity, draws the correlograms, compares ARIMA models, checks their residuals and
    forecasts. SOURCE is a file, - for standard input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast diagnose alabama --transform sqrt
      forecast diagnose airline --transform log --plot correlograms.png
    """
    from kahouadji_cli.output import correlograms, formats
    from kahouadji_cli.reporting.diagnosis import records, tables
    from kahouadji_cli.usecases.diagnose import diagnose

    result, format = diagnose(request, asked), request.output.format
    if format == "json":
        documents = list(map(records.document, result.each))
        sys.stdout.write(formats.json_text({**result.provenance, "diagnoses": documents}))
    elif format == "csv":
        printing.show_rows(map(records.long_table, result.each), format, result.provenance, "diagnoses")
    else:
        is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
        marks = correlograms.BLOCKS if is_unicode else correlograms.ASCII
        bars = None if format == "latex" else partial(correlograms.bars, marks=marks)
        printing.show([block for each in result.each for block in tables.blocks(each, bars)], format)
