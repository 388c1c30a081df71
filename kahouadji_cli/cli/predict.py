"""forecast predict"""

from kahouadji_cli.backtesting.choices import BACKTEST_ONLY, Choices
from kahouadji_cli.cli import printing
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import MACHINES, WHAT
from kahouadji_cli.usecases.requests import MOST_TABLES, Machines, Request


@usecase_command(
    "predict",
    Takes(Choices, WHAT, without=BACKTEST_ONLY, defaults={"models": "auto", "level": "80,95"}),
    Takes(Machines, MACHINES),
    outputs=["report", "workbook", "title", "plot", "all_tables"],
    runs_code=True,
)
def command(request: Request, choices: Choices, machines: Machines) -> None:
    """The next periods, with intervals.

    Also shows the change on a year ago, and how far off the model has been on each series. SOURCE is a
    file, - for standard input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast predict neiu --series all_total --plot next-year.png
      forecast predict enrolment.csv --sum total=new+continuing --format csv
    """
    from kahouadji_cli.output.flat import forecast_columns
    from kahouadji_cli.reporting.predictions.tables import prediction_record, prediction_table
    from kahouadji_cli.table import from_columns
    from kahouadji_cli.usecases.predict import predict

    with printing.models_to_stderr():
        result = predict(request, choices, machines)
    output, total = request.output, len(result.forecasts)
    if output.is_for_programs:
        rows = (from_columns("", forecast_columns(table, scored=False)) for table in result.forecasts)
        document = {**result.provenance, "models": list(map(prediction_record, result.each))}
        printing.show_rows(rows, output.format, document, "predictions")
        return
    count, label = (
        total if output.all_tables else min(total, MOST_TABLES),
        printing.model_label(output.format),
    )
    shown = [prediction_table(each, label) for each in result.each[: count * len(result.forecasts[0].models)]]
    rest = f"The first {count} of {total:,} series. For all, add --format csv or --all-tables."
    printing.show([*shown, rest] if count < total else shown, output.format)
