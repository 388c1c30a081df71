"""The same tables for forecasts made elsewhere."""

import logging
from dataclasses import replace

from kahouadji_cli.reading.selection import forecasts_fingerprint
from kahouadji_cli.usecases.judging import Judge, Judgement
from kahouadji_cli.usecases.requests import Judging, Request, Saved
from kahouadji_cli.usecases.saved_forecasts import load_forecasts
from kahouadji_cli.usecases.steps import check_paths, provenance

_log = logging.getLogger(__name__)


def score(request: Request, saved: Saved, judging: Judging) -> Judgement:
    check_paths(request, saved.history, judging.expect)
    tables, notes = load_forecasts(request.source, request.reading, saved.series, saved.models, saved.history)
    for note in notes:
        _log.info(note)
    judge = Judge(judging, request.output, tables[0].models)
    # A frame from the API's backtest remembers its failed fits.
    failures = getattr(request.source, "attrs", {}).get("failures", {})
    for table in tables:
        judge.add(replace(table, failures=failures.get(table.name)))
    method = [*notes, "The forecasts were read from a file; nothing here shows what their models saw."]
    return judge.finish(provenance(request, forecasts_fingerprint(tables)), method)
