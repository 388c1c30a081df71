"""forecast predict"""

import click

from kahouadji_cli.backtesting.run_options import BACKTEST_ONLY, RunOptions
from kahouadji_cli.cli import printing
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import MACHINES, WHAT
from kahouadji_cli.usecases.requests import MOST_TABLES, Machines, Request, Scenario


@usecase_command(
    "predict",
    Takes(RunOptions, WHAT, without=BACKTEST_ONLY, defaults={"models": "auto", "level": "80,95"}),
    Takes(Scenario, WHAT),
    Takes(Machines, MACHINES),
    outputs=["report", "workbook", "title", "plot", "all_tables"],
    runs_code=True,
)
def command(request: Request, run_options: RunOptions, scenario: Scenario, machines: Machines) -> None:
    """The next periods, with intervals.

    Also shows the change on a year ago, and how far off the model has been on each series. SOURCE is a
    file, - for standard input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast predict neiu --series all_total --plot next-year.png
      forecast predict enrolment.csv --sum total=new+continuing --format csv
      forecast predict neiu --assume "ug_new:Fall 2022=-10%" --workbook what-if.xlsx
      forecast predict neiu --derive "Fees=all_total*4200" --target "all_total:Fall 2022=6000"
    """
    from kahouadji_cli.output import formats
    from kahouadji_cli.reporting.predictions import budget, records, tables
    from kahouadji_cli.table import from_columns
    from kahouadji_cli.usecases.predict import predict

    with printing.models_to_stderr():
        result = predict(request, run_options, scenario, machines)
    output, ordered = request.output, result.ordered
    if output.is_for_programs:
        rows = (from_columns("", columns) for columns in records.flat_predictions(ordered.each))
        models = list(map(records.prediction_record, ordered.each)) if output.format == "json" else []
        targets = list(map(budget.target_record, ordered.budget.odds))
        document = {**ordered.provenance, "models": models, "targets": targets}
        document |= {"warning": ordered.warning} if ordered.warning else {}
        document |= {"retention": formats.records(ordered.retention)} if ordered.retention else {}
        printing.show_rows(rows, output.format, document, "predictions")
    else:
        most_series = None if output.all_tables else MOST_TABLES
        printing.show(
            tables.for_people(ordered, printing.model_label(output.format), most_series), output.format
        )
    if result.failed:
        raise click.exceptions.Exit(1)
