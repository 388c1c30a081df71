"""forecast backtest"""

import shlex

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.cli import config, printing
from kahouadji_cli.cli.evaluation import show_evaluation
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import CI, MACHINES, WHAT
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.usecases.requests import EvaluationOptions, Machines, Request


@usecase_command(
    "backtest",
    Takes(RunOptions, WHAT),
    Takes(EvaluationOptions, CI),
    Takes(Machines, MACHINES),
    outputs=["report", "workbook", "title", "plot", "forecasts", "fits", "all_tables"],
    runs_code=True,
)
def command(
    request: Request, run_options: RunOptions, evaluation_options: EvaluationOptions, machines: Machines
) -> None:
    """Which method wins on this data?

    Each model forecasts from every origin, seeing only what came before. SOURCE is a file, - for standard
    input, or a bundled name (see 'forecast datasets'). Without --models, the tables also show two
    yardsticks: snaive, which repeats last year, and auto, which predict uses.

    \b
    Examples:
      forecast backtest neiu --series ug_total
      forecast backtest enrolment.csv --models auto,hw --gate auto --margin 5
    """
    from kahouadji_cli.usecases.backtest import backtest

    with printing.models_to_stderr():
        result = backtest(request, run_options, evaluation_options, machines, config.was_given("models"))
    show_evaluation(result.evaluation, evaluation_options, request.output, _how_to_predict(request))


def _how_to_predict(request: Request) -> str:
    same = "" if request.reading == ReadOptions() else ", read with the same options"
    return f"For the next periods{same}: forecast predict {shlex.quote(str(request.source))}"
