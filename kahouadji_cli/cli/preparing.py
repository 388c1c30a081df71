"""The first steps of every command that runs models."""

import logging
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

from kahouadji_cli.cli.config import refuse_unallowed_code
from kahouadji_cli.cli.options import choices_from
from kahouadji_cli.cli.source import take_read_options

if TYPE_CHECKING:
    from kahouadji_cli.backtesting.plan import Plan

_log = logging.getLogger(__name__)


def check_paths(arguments: dict[str, Any]) -> None:
    from kahouadji_cli.models.settings import split_list
    from kahouadji_cli.output.files import check_outputs

    model_files = [
        model.rpartition(":")[0] for model in split_list(arguments.get("models") or "") if ":" in model
    ]
    inputs = [arguments.get(name) for name in ("source", "structure", "config", "expect", "history")]
    check_outputs(
        [arguments.get(name) for name in ("forecasts", "fits", "report", "plot")], [*inputs, *model_files]
    )


def prepare(arguments: dict[str, Any], predicting: bool = False) -> "Plan":
    from kahouadji_cli.backtesting.plan import make_plan
    from kahouadji_cli.reading.source import read_source

    refuse_unallowed_code()
    check_paths(arguments)
    dataset = read_source(arguments["source"], take_read_options(dict(arguments)))
    for note in dataset.notes:
        _log.info(note)
    # A model's file may print as it loads.
    with redirect_stdout(sys.stderr):
        plan = make_plan(dataset, choices_from(arguments), predicting)
    for note in plan.dataset.notes[len(dataset.notes) :]:
        _log.info(note)
    if not predicting:
        _log.info("Protocol: %s.", plan.job.protocol)
    return plan
