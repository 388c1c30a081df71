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
from kahouadji_cli.scoring.metrics import METRICS
from kahouadji_cli.usecases.evaluation import Evaluation, Evaluator
from kahouadji_cli.usecases.prepare import check_paths, provenance
from kahouadji_cli.usecases.requests import MOST_IN_REPORT, EvaluationOptions, Request, Saved
from kahouadji_cli.usecases.saved_forecasts import load_backtest
from kahouadji_cli.usecases.saved_predictions import comparable_tables, match_predictions

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Scoring:
    """What `score` found."""

    evaluation: Evaluation
    check: OrderedPredictions | None = None
    """Where the forecasts were predictions: each beside its actual value."""


def score(request: Request, saved: Saved, options: EvaluationOptions) -> Scoring:
    """Of a backtest's Forecasts table, or of predictions whose actual values are in the history."""
    check_paths(request, saved.history, saved.structure, options.expect, options.weights)
    _require_history(saved, options)
    with _rereadable(request.source) as source:
        try:
            backtest = load_backtest(source, saved, request.reading, options.by)
        except InputError:
            if (predictions := read_predictions(source)) is None:
                raise
            return _check(predictions, request, saved, options)
    for note in backtest.notes:
        _log.info(note)
    tables, history = backtest.tables, backtest.history
    catalogue = (
        Catalogue.of(history, backtest.structure)
        if history
        else Catalogue({each.name: each.key for each in tables})
    )
    evaluator = Evaluator(options, request.output, tables[0].models, catalogue)
    # A frame from the API's backtest remembers its failed fits, and any timing.
    failures, seconds = (
        getattr(request.source, "attrs", {}).get(name, {}) for name in ("failures", "seconds")
    )
    is_timed = all(table.name in seconds for table in tables)
    for table in tables:
        evaluator.add(
            replace(
                table, failures=failures.get(table.name), seconds=seconds[table.name] if is_timed else None
            )
        )
    method = [
        *backtest.notes,
        "The forecasts were read from a file; nothing here shows what their models saw.",
    ]
    return Scoring(evaluator.finish(provenance(request, forecasts_fingerprint(tables)), method, history))


def _require_history(saved: Saved, options: EvaluationOptions) -> None:
    metric = METRICS.get(str(options.metric).lower())
    if metric and metric.is_scaled and saved.history is None:
        raise InputError(
            f"--metric {metric.name} scales each error by the series' past, which a file of forecasts lacks. "
            "Name the data with --history, or use --metric rmse."
        )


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
    predictions: SavedPredictions, request: Request, saved: Saved, options: EvaluationOptions
) -> Scoring:
    matched, output = match_predictions(predictions, saved, request.reading), request.output
    for note in matched.notes:
        _log.info(note)
    for note in matched.omissions:
        _log.warning(note)
    # Last year's value has no interval to score.
    tables = comparable_tables(matched.each, with_yardstick=options.metric != "quantile")
    if options.against is None and "snaive" in tables[0].models:
        options = replace(options, against="snaive")
    catalogue = Catalogue.of([one.series for one in matched.each], matched.history.structure)
    evaluator = Evaluator(options, replace(output, report=None, workbook=None), tables[0].models, catalogue)
    for table in tables:
        evaluator.add(table)
    origin, notes = provenance(request, forecasts_fingerprint(tables)), [*matched.notes, *matched.omissions]
    ordered = OrderedPredictions(matched.each, matched.history.structure, origin, notes, title=output.title)
    misses = check.miss_records(ordered) if output.format == "json" else []
    evaluation = evaluator.finish(origin | {"misses": misses}, notes)
    gates = list(map(str, evaluation.gates))
    if output.report:
        from kahouadji_cli.output.report.page import write_report
        from kahouadji_cli.reporting.predictions.check_files import check_page

        page = check_page(ordered, None if output.all_tables else MOST_IN_REPORT)
        write_report(output.report, replace(page, further=[*gates, *page.further]))
    if output.workbook:
        from kahouadji_cli.output.workbook import write_workbook
        from kahouadji_cli.reporting.predictions.check_files import check_book

        book = check_book(ordered)
        write_workbook(output.workbook, replace(book, summary=[*gates, *book.summary]))
    return Scoring(evaluation, ordered)
