"""Box–Jenkins identification and checks."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kahouadji_cli.diagnosis import procedure
from kahouadji_cli.diagnosis.candidates import read_models
from kahouadji_cli.diagnosis.procedure import Diagnosis
from kahouadji_cli.diagnosis.transforms import read_transform
from kahouadji_cli.errors import InputError
from kahouadji_cli.output import correlograms, plots
from kahouadji_cli.output.report.page import write_report
from kahouadji_cli.reading.selection import fingerprint, select
from kahouadji_cli.reporting.diagnosis.page import diagnosis_page, strips
from kahouadji_cli.series import Series
from kahouadji_cli.usecases.prepare import check_paths, provenance, read_dataset
from kahouadji_cli.usecases.requests import MOST_IN_REPORT, MOST_TABLES, Diagnosing, Request

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Diagnoses:
    each: Sequence[Diagnosis]
    provenance: Mapping[str, Any]


def diagnose(request: Request, asked: Diagnosing) -> Diagnoses:
    """Run Box and Jenkins' procedure on each series asked for, and write the files."""
    check_paths(request)
    dataset, output = read_dataset(request), request.output
    wanted = select(dataset, asked.series)
    if not output.is_for_programs and not output.all_tables and len(wanted) > MOST_TABLES:
        _log.info("Diagnosing the first %d series; for all, add --all-tables or --format csv.", MOST_TABLES)
        wanted = wanted[:MOST_TABLES]
    found, skipped = _diagnose_each(request, asked, wanted)
    origin = provenance(request, fingerprint(dataset)) | {"skipped": skipped}
    if output.plot:
        _write_plot(output.plot, found)
    if output.report:
        write_report(output.report, diagnosis_page(found[:MOST_IN_REPORT], len(found), dataset.notes, origin))
    return Diagnoses(found, origin)


def _diagnose_each(
    request: Request, asked: Diagnosing, wanted: Sequence[Series]
) -> tuple[list[Diagnosis], list[str]]:
    """Among many series, one that cannot be diagnosed is skipped by name."""
    # Faults of the options themselves are refused here, and not blamed on each series.
    read_transform(asked.transform)
    models = () if asked.models is None else read_models(asked.models)
    for model in models:
        model.fixed_order(wanted[0].season_length)
    settings = {name: getattr(asked, name) for name in ("transform", "validation", "horizon", "lags")}
    found, refusals = [], {}
    with request.progress(len(wanted)) as advance:
        for series in wanted:
            try:
                found.append(procedure.diagnose(series, models=models, **settings))
            except InputError as error:
                refusals[series.name] = error
            advance()
    if not found:
        raise next(iter(refusals.values()))
    for name, refusal in refusals.items():
        _log.info("Skipped %s: %s", name, refusal)
    return found, list(refusals)


def _write_plot(path: Path, diagnoses: Sequence[Diagnosis]) -> None:
    name = diagnoses[0].series.name
    if not (drawn := strips(diagnoses[0])):
        raise InputError(f"{name} is constant, and has no correlogram to draw. Leave out --plot.")
    plots.save(correlograms.figure(drawn, name), path)
    if len(diagnoses) > 1:
        _log.info("The plot is of %s; choose another with --series.", name)
