"""Scores for forecasts that were made earlier or elsewhere."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.files.decoding import load_bytes
from kahouadji_cli.reading.saved.predictions import SavedPredictions, read_predictions
from kahouadji_cli.reading.selection import forecasts_fingerprint
from kahouadji_cli.reporting.predictions import check
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.scoring.groups import Catalogue
from kahouadji_cli.usecases.evaluation import Evaluation, Evaluator
from kahouadji_cli.usecases.prepare import check_paths, provenance
from kahouadji_cli.usecases.requests import MOST_IN_REPORT, EvaluationOptions, Request, Saved
from kahouadji_cli.usecases.saved_forecasts import load_forecasts, read_backtest
from kahouadji_cli.usecases.saved_predictions import match_predictions, with_yardstick

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Scoring:
    evaluation: Evaluation
    check: OrderedPredictions | None = None
    """Where the forecasts were predictions: each beside its actual value."""


def score(request: Request, saved: Saved, evaluation_options: EvaluationOptions) -> Scoring:
    check_paths(
        request, saved.history, saved.structure, evaluation_options.expect, evaluation_options.weights
    )
    with _rereadable(request.source) as source:
        try:
            backtest = read_backtest(source, request.reading)
        except InputError:
            if (predictions := read_predictions(source)) is None:
                raise
            return _check(predictions, request, saved, evaluation_options)
    tables, history, notes = load_forecasts(*backtest, saved, request.reading)
    for note in notes:
        _log.info(note)
    evaluator = Evaluator(
        evaluation_options,
        request.output,
        tables[0].models,
        Catalogue({each.name: each.key for each in tables}),
    )
    # A frame from the API's backtest remembers its failed fits.
    failures = getattr(request.source, "attrs", {}).get("failures", {})
    for table in tables:
        evaluator.add(replace(table, failures=failures.get(table.name)))
    method = [*notes, "The forecasts were read from a file; nothing here shows what their models saw."]
    return Scoring(evaluator.finish(provenance(request, forecasts_fingerprint(tables)), method, history))


@contextmanager
def _rereadable(source: Any) -> Iterator[Any]:
    """Standard input can be read only once, and what it holds is not known beforehand."""
    if not (isinstance(source, str) and source == "-"):
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "standard input")).write_bytes(load_bytes(None))
        yield copy


def _check(
    predictions: SavedPredictions, request: Request, saved: Saved, evaluation_options: EvaluationOptions
) -> Scoring:
    matched, output = match_predictions(predictions, saved, request.reading), request.output
    for note in matched.notes:
        _log.info(note)
    for note in matched.omissions:
        _log.warning(note)
    tables = with_yardstick(matched.each)
    if evaluation_options.against is None and "snaive" in tables[0].models:
        evaluation_options = replace(evaluation_options, against="snaive")
    evaluator = Evaluator(
        evaluation_options,
        replace(output, report=None, workbook=None),
        tables[0].models,
        Catalogue({each.name: each.key for each in tables}),
    )
    for table in tables:
        evaluator.add(table)
    origin, notes = provenance(request, forecasts_fingerprint(tables)), [*matched.notes, *matched.omissions]
    ordered = OrderedPredictions(matched.each, matched.history.structure, origin, notes, title=output.title)
    misses = check.miss_records(ordered) if output.format == "json" else []
    evaluation = evaluator.finish(origin | {"misses": misses}, notes)
    if output.report:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.reporting.predictions.check_files import check_page

        write_report(output.report, check_page(ordered, None if output.all_tables else MOST_IN_REPORT))
    if output.workbook:
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.predictions.check_files import check_book

        write_workbook(output.workbook, check_book(ordered))
    return Scoring(evaluation, ordered)
