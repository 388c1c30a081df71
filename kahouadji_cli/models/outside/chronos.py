"""Amazon's pretrained Chronos models. PyTorch is imported only when a forecast is wanted."""

import functools
import hashlib
import logging
import math
import re
import warnings
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError, MachineError, import_extra, in_brief, stop_if_machine_fault
from kahouadji_cli.models.base import History, Panel, Prediction, setting
from kahouadji_cli.models.outside.batch import Batch, BatchModel
from kahouadji_cli.series import Floats

_log = logging.getLogger(__name__)

_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_REVISION = re.compile(r"\w[\w-]*([./][\w-]+)*")
_FILES = ["*.json", "*.safetensors"]
"""Neither Python nor pickled weights are fetched."""
_PATCH, _ROWS, _MOST_ROWS = 16, 8, 64
"""Rounding depends on a batch's shape. With whole patches and blocks of rows, it is the same in any batch."""
_VALUES_AT_ONCE = 32_768
_SAMPLED_QUANTILES = [0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975]
_SAMPLES = 100


@dataclass(frozen=True)
class Chronos(BatchModel):
    """A neural network that was trained on many other series, and is not fitted to yours. The forecast is
    its median, and the intervals are its own quantiles. Each series is forecast from its own past alone.

    It needs the 'pretrained' extra, and downloads its weights from Hugging Face on first use. It may have
    been trained on public series, their futures included, which no audit can see.
    """

    source = "Ansari et al. (2025), Chronos-2: From Univariate to Universal Forecasting"
    always_bounded = True

    model: str = setting("amazon/chronos-2", "a Chronos model's name on Hugging Face, or its folder")
    revision: str | None = setting(None, "the weights' commit, tag or branch there; JSON results record it")

    def __post_init__(self) -> None:
        if self.revision is not None and not _REVISION.fullmatch(self.revision):
            raise InputError(f"The revision {self.revision!r} is no commit, tag or branch. Check it.")

    def weights_revision(self) -> str:
        return _load(self.model, self.revision).revision

    def is_independent(self) -> bool:
        return True

    def forecast(self, history: History, horizon: int) -> Prediction:
        # It keeps nothing between calls, so it may be run outside the panel stage.
        if history.global_fit is None:
            panel = Panel({history.name: history}, [history.name], history.season_length)
            history = replace(history, global_fit=self.fit_global(panel, horizon))
        return super().forecast(history, horizon)

    def forecast_batch(self, batch: Batch) -> dict[str, Any]:
        network, horizon = _load(self.model, self.revision), batch.horizon
        answers: dict[str, Any] = {}
        by_width: defaultdict[int, dict[str, Floats]] = defaultdict(dict)
        for name, history in batch.histories.items():
            values = history.with_gaps()[-network.longest :]
            known = values[~np.isnan(values)]
            if not len(known) or np.ptp(known) == 0:
                answers[name] = np.full(horizon, history.values[-1])
            else:
                by_width[_round_up(len(values), _PATCH)][name] = values
        for width, group in by_width.items():
            names, size = list(group), network.batch_size(width)
            for part in (names[first : first + size] for first in range(0, len(names), size)):
                found = network.quantiles([group[name] for name in part], width, horizon)
                for name, rows in zip(part, found, strict=True):
                    answers[name] = dict(zip(network.probabilities, rows, strict=True))
        return answers


class _Network:
    def __init__(self, pipeline: Any, revision: str) -> None:
        self.revision = revision
        self._pipeline = pipeline
        self._samples = not hasattr(pipeline, "quantiles")
        """The first Chronos models draw paths at random."""
        self.probabilities: list[float] = _SAMPLED_QUANTILES if self._samples else list(pipeline.quantiles)
        self.longest: int = pipeline.model_context_length

    def batch_size(self, width: int) -> int:
        return 1 if self._samples else min(_MOST_ROWS, _round_up(_VALUES_AT_ONCE / width, _ROWS))

    def quantiles(self, series: list[Floats], width: int, horizon: int) -> Floats:
        """(series, quantiles, horizon)"""
        import torch

        # A power of two loses no digit, and brings any values within single precision's range.
        units = np.array([2.0 ** math.frexp(np.nanmax(np.abs(values)))[1] for values in series])
        contexts = np.full((len(series), width), np.nan, np.float32)
        for row, values, unit in zip(contexts, series, units, strict=True):
            row[-len(values) :] = values / unit
        rows = 1 if self._samples else _round_up(len(series), _ROWS)
        options = {"num_samples": _SAMPLES} if self._samples else {}
        with torch.random.fork_rng(devices=[]), warnings.catch_warnings(action="ignore"):
            torch.manual_seed(0)
            found, _ = self._pipeline.predict_quantiles(
                list(torch.from_numpy(np.resize(contexts, (rows, width)))),
                prediction_length=horizon,
                quantile_levels=self.probabilities,
                **options,
            )
        scaled = np.array([each.double().numpy().reshape(horizon, -1).T for each in found[: len(series)]])
        quantiles: Floats = scaled * units[:, np.newaxis, np.newaxis]
        return quantiles


def _round_up(count: float, multiple: int) -> int:
    return math.ceil(count / multiple) * multiple


@functools.cache
def _load(model: str, revision: str | None) -> _Network:
    """Every error is a MachineError: a model that cannot be loaded has not failed a fit."""
    try:
        chronos = import_extra("chronos", "pretrained", "The model chronos")
        from transformers.utils import logging as library_log

        library_log.disable_progress_bar()
        folder = _folder(model, revision)
        pipeline = chronos.BaseChronosPipeline.from_pretrained(
            folder, device_map="cpu", trust_remote_code=False, use_safetensors=True
        )
        return _Network(pipeline, _revision_in(folder, model))
    except Exception as error:
        stop_if_machine_fault(error, f"Loading {model}")
        raise MachineError(
            f"Cannot load the weights of {model} ({in_brief(error)}). Check the name, revision and "
            "connection, or give the folder of its config.json and model.safetensors: chronos(model=FOLDER)."
        ) from error


def _revision_in(folder: str, model: str) -> str:
    """The hub keeps each commit in a folder of that name. The user's own folder is known by its contents."""
    if not Path(model).expanduser().is_dir():
        return Path(folder).name
    digest = hashlib.sha256()
    for path in sorted(path for pattern in _FILES for path in Path(folder).glob(pattern)):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _folder(model: str, revision: str | None = None) -> str:
    """The network is used only for weights that are not here yet."""
    if (folder := Path(model).expanduser()).is_dir():
        if revision not in (None, found := _revision_in(str(folder), model)):
            raise FileNotFoundError(f"its revision is {found}")
        return str(folder.resolve())
    if not _HUB_NAME.fullmatch(model):
        raise FileNotFoundError("it is neither a folder nor a name such as amazon/chronos-2")
    from huggingface_hub import snapshot_download

    with suppress(OSError):
        kept = snapshot_download(model, revision=revision, allow_patterns=_FILES, local_files_only=True)
        if Path(kept, "config.json").exists() and any(Path(kept).glob("*.safetensors")):
            return str(kept)
    _log.info("Downloading %s from Hugging Face, on the first run only.", model)
    return str(snapshot_download(model, revision=revision, allow_patterns=_FILES))
