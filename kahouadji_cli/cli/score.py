"""forecast score"""

from kahouadji_cli.cli import printing
from kahouadji_cli.cli.evaluation import show_evaluation
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import CI, WHAT
from kahouadji_cli.usecases.requests import MOST_TABLES, EvaluationOptions, Request, Saved


@usecase_command(
    "score",
    Takes(Saved, WHAT),
    Takes(EvaluationOptions, CI),
    outputs=["report", "workbook", "title", "all_tables"],
    source="FILE",
)
def command(request: Request, saved: Saved, evaluation_options: EvaluationOptions) -> None:
    """Check last year's prediction, or score forecasts made elsewhere.

    FILE is what 'forecast predict' wrote, as CSV, JSON or a workbook. Its actual values are found in
    --history, to which the reading options then apply.

    Or FILE has the columns unique_id, ds, cutoff and y, then one a model, as written by 'forecast backtest
    --forecasts' or by statsforecast's cross_validation.

    \b
    Examples:
      forecast score last-year.csv --history this-year.xlsx
      forecast score cv.csv --against SeasonalNaive --history enrolment.csv
    """
    from kahouadji_cli.reporting.predictions import check
    from kahouadji_cli.usecases.score import score

    result, output = score(request, saved, evaluation_options), request.output
    if result.check and not output.is_for_programs:
        label, most_series = printing.model_label(output.format), None if output.all_tables else MOST_TABLES
        printing.show(check.for_people(result.check, label, most_series), output.format)
        if not (
            evaluation_options.against
            or evaluation_options.scores
            or evaluation_options.metric
            or evaluation_options.weights
            or evaluation_options.by
            or evaluation_options.significance
            or result.evaluation.gates
        ):
            return
        print()
    show_evaluation(result.evaluation, evaluation_options, output)
