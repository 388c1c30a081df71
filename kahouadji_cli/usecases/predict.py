"""The next periods, with intervals."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from kahouadji_cli.backtesting.choices import Choices
from kahouadji_cli.backtesting.outcomes import outcomes
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output import plots
from kahouadji_cli.output.report.page import write_report
from kahouadji_cli.reading.selection import fingerprint
from kahouadji_cli.reporting.predictions.page import prediction_page
from kahouadji_cli.scoring.predicted import Predicted, each_predicted
from kahouadji_cli.series import Dataset
from kahouadji_cli.usecases.requests import MOST_IN_REPORT, Machines, Request
from kahouadji_cli.usecases.steps import prepare, provenance

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Predictions:
    dataset: Dataset
    forecasts: Sequence[Forecasts]
    each: Sequence[Predicted]
    """One for each series and model."""
    provenance: Mapping[str, Any]


def predict(request: Request, choices: Choices, machines: Machines) -> Predictions:
    plan, output = prepare(request, choices, predicting=True), request.output
    tables, each = [], []
    with (
        request.progress(len(plan.subjects)) as advance,
        closing(outcomes(plan, machines.jobs, machines.scheduler, predicting=True)) as results,
    ):
        for index, outcome in enumerate(results):
            table = outcome.forecasts
            details = [outcome.details.get((int(table.cutoffs[0]), model), "") for model in table.models]
            tables.append(table)
            each += each_predicted(plan.subjects[index].series, table, outcome.record, details)
            advance()
    origin = provenance(request, fingerprint(plan.dataset)) | {"seed": choices.seed, "skipped": plan.skipped}
    if output.plot:
        drawn = each[: plots.MOST_PANELS]
        plots.save(plots.fan_charts([(one.series, one.forecasts, one.model) for one in drawn]), output.plot)
        if len(drawn) < len(each):
            _log.info("The plot shows the first %d of %d; choose with --series.", len(drawn), len(each))
    if output.report:
        shown = each if output.all_tables else each[: MOST_IN_REPORT * len(plan.job.models)]
        write_report(output.report, prediction_page(shown, len(tables), plan.dataset.notes, origin))
    return Predictions(plan.dataset, tables, each, origin)
