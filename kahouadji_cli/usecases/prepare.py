"""The first steps that the use cases share."""

import logging
from pathlib import Path
from typing import Any

from kahouadji_cli.backtesting.plan import Plan, make_plan
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.models.outside.plug_ins import is_file_model
from kahouadji_cli.models.registry import listed
from kahouadji_cli.output.files import check_outputs
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.resources import bundled
from kahouadji_cli.series import Dataset
from kahouadji_cli.usecases.requests import Request

_log = logging.getLogger(__name__)


def check_paths(request: Request, *other_inputs: Any) -> None:
    inputs = [request.source, request.invocation.config, *other_inputs, *bundled("datasets").iterdir()]
    check_outputs(request.output.files(), [each for each in inputs if isinstance(each, str | Path)])


def read_dataset(request: Request) -> Dataset:
    dataset = read_source(request.source, request.reading)
    for note in dataset.notes:
        _log.info(note)
    return dataset


def prepare(request: Request, run_options: RunOptions, *other_inputs: Any, predicting: bool = False) -> Plan:
    texts = [each for each in listed(run_options.models) if isinstance(each, str)]
    model_files = [text.rpartition(":")[0] for text in texts if is_file_model(text)]
    check_paths(request, run_options.structure, *model_files, *other_inputs)
    dataset = read_dataset(request)
    plan = make_plan(dataset, run_options, predicting)
    for note in plan.dataset.notes[len(dataset.notes) :]:
        _log.info(note)
    if not predicting:
        _log.info("Protocol: %s.", plan.job.protocol)
    return plan


def provenance(request: Request, data_hash: str) -> dict[str, Any]:
    if request.invocation.recorded_hash not in (None, data_hash):
        _log.warning("The data have changed since %s was written.", request.invocation.config)
    return request.invocation.provenance(data_hash)
