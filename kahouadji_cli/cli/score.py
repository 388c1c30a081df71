"""forecast score"""

from kahouadji_cli.cli.judgement import show_judgement
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import CI, WHAT
from kahouadji_cli.usecases.requests import Judging, Request, Saved


@usecase_command(
    "score",
    Takes(Saved, WHAT),
    Takes(Judging, CI),
    outputs=["report", "workbook", "title", "all_tables"],
    source="FILE",
)
def command(request: Request, saved: Saved, judging: Judging) -> None:
    """The same tables for forecasts made elsewhere.

    FILE has the columns unique_id, ds, cutoff and y, then one a model, as written by 'forecast backtest
    --forecasts' or by statsforecast's cross_validation.

    \b
    Example:
      forecast score cv.csv --against SeasonalNaive --history enrolment.csv
    """
    from kahouadji_cli.usecases.score import score

    show_judgement(score(request, saved, judging), judging, request.output)
