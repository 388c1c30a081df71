"""The first steps that the use cases share."""

import logging
from pathlib import Path
from typing import Any

from kahouadji_cli.backtesting.plan import Plan, make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.models.lineup import list_entries
from kahouadji_cli.models.model_list import file_entry, single_entries
from kahouadji_cli.output.files import check_outputs
from kahouadji_cli.reading.selection import fingerprint
from kahouadji_cli.reading.source import read_series, read_source
from kahouadji_cli.resources import bundled
from kahouadji_cli.series import Dataset
from kahouadji_cli.structure.unfinished import unfinished_warning
from kahouadji_cli.usecases.requests import Request

_log = logging.getLogger(__name__)


def check_paths(request: Request, *other_inputs: Any) -> None:
    inputs = [request.source, request.invocation.config, *other_inputs, *bundled("datasets").iterdir()]
    check_outputs(request.output.files(), [each for each in inputs if isinstance(each, str | Path)])


def read_dataset(request: Request) -> Dataset:
    """Read the request's source, and tell the user what was understood."""
    dataset = read_source(request.source, request.reading)
    for note in dataset.notes:
        _log.info(note)
    return dataset


def prepare(request: Request, run_options: RunOptions, *other_inputs: Any, predicting: bool = False) -> Plan:
    texts = [each for each in list_entries(run_options.models) if isinstance(each, str)]
    model_files = [file.path for file in map(file_entry, single_entries(",".join(texts))) if file]
    check_paths(request, run_options.structure, *model_files, *other_inputs)
    dataset = read_series(request.source, request.reading, run_options.regressors)
    for note in dataset.notes:
        _log.info(note)
    plan = make_plan(dataset, run_options, predicting, request.reading)
    for note in plan.dataset.notes[len(dataset.notes) :]:
        _log.info(note)
    if not predicting:
        if warning := unfinished_warning(plan.dataset):
            _log.warning(warning)
        _log.info("Protocol: %s.", plan.job.protocol)
    return plan


def run_provenance(request: Request, plan: Plan) -> dict[str, Any]:
    """The opening fields of a JSON result, with the revision of any pretrained weights."""
    # Version 0.2.0 left the values that were set aside out of the hash, and its results still replay.
    forms = [plan.whole or plan.dataset, *([plan.dataset] if request.invocation.recorded_hash else [])]
    hashes = list(map(fingerprint, forms))
    return provenance(request, *hashes) | ({"revisions": found} if (found := plan.job.revisions()) else {})


def provenance(request: Request, data_hash: str, *earlier_forms: str) -> dict[str, Any]:
    """The opening fields of a JSON result. Warns if the result being replayed had other data."""
    if request.invocation.recorded_hash not in (None, data_hash, *earlier_forms):
        _log.warning("The data have changed since %s was written.", request.invocation.config)
    return request.invocation.provenance(data_hash)
