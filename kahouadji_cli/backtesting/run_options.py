"""What the user asks to have run. Nothing heavy is imported here: --help must be quick."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kahouadji_cli.options import MODELS, OUTPUT, option

ModelList = str | Callable[..., Any] | Iterable[Any]
PAPERS_MODELS = "k24,hw,arima"
RECONCILIATIONS = ("bottom-up", "none")
EARLIER_AUTOS = ("0.2", "structural")
BACKTEST_ONLY = ("initial", "step", "origins", "hindsight", "timing")


def _percentages(text: str) -> list[float]:
    try:
        return [float(part.strip().removesuffix("%")) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"{text!r} is not a list of percentages, such as 80,95.") from None


@dataclass(frozen=True)
class ModelChoice:
    """The options that decide which models there are."""

    models: ModelList
    k24_settings: Mapping[str, Any]
    """Those that are set, as defaults for any of the 24 models."""
    earlier_auto: str | None
    hindsight: bool


@dataclass(frozen=True)
class ProtocolChoice:
    """The options that decide where the origins fall, in observations. None leaves one to its default."""

    initial: int | None
    step: int | None
    horizon: int | None
    window: int | None
    origins: int | None
    hindsight: bool


@dataclass(frozen=True)
class RunOptions:
    """The options that backtest, predict and audit share. `make_plan` is the last to see them all."""

    models: ModelList = option(
        PAPERS_MODELS,
        "Exactly these models or groups; see 'forecast models'. Your own is path/to/file.py:function. "
        "NAME(setting=1|2) is two models; mean(A,B), median(A,B,C) and best(A,B) combine them.",
        "A,B",
    )
    series: Sequence[str] = option((), "Only this series; repeatable.", "NAME")
    horizon: int | None = option(None, "How many steps ahead; a year by default.", "N")
    initial: int | None = option(None, "The first training length. With seasons, two years by default.", "N")
    step: int | None = option(None, "The distance between origins; a year by default.", "N")
    origins: int | None = option(
        None, "Run only the last N origins that have a whole horizon after them.", "N"
    )
    window: int | None = option(None, "Train on the last N observations only.", "N")
    level: Sequence[float] = option(
        (), "Make intervals at these levels, in percent.", "80,95", parse=_percentages
    )
    abnormal: Sequence[str] = option(
        (), "Keep these periods out of the models and the scores; repeatable.", "FIRST..LAST"
    )
    regressors: Sequence[str] = option(
        (),
        "A column or series that is known ahead, such as admits or price; repeatable.",
        "NAME",
        flag="--regressor",
    )
    holidays: str | None = option(
        None,
        "Use this country's public holidays as a regressor, such as US, or AU-VIC for a region.",
        "COUNTRY",
    )
    structure: str | Path | None = option(
        None, "A TOML file of sums and of continuing students.", group=MODELS
    )
    sums: Sequence[str] | Mapping[str, Sequence[str]] = option(
        (), "A series is a sum of others; repeatable.", "TOTAL=A+B", flag="--sum", group=MODELS
    )
    continues: Sequence[str] | Mapping[str, str] = option(
        (),
        "A continues from the previous term's B, or from B of N periods before; repeatable.",
        "A=B[@N]",
        group=MODELS,
    )
    reconcile: str | None = option(
        None,
        "Whether every model forecasts a total as the sum of its parts; it does if you declare sums.",
        choices=RECONCILIATIONS,
        group=MODELS,
    )
    auto: str | None = option(
        None,
        "Run an earlier auto: 0.2 is version 0.2.0's, and structural is version 0.1.0's.",
        choices=EARLIER_AUTOS,
        group=MODELS,
    )
    power: float | str | Sequence[float] | None = option(
        None,
        "The 24 models' power, 0 to 1. Without seasons also mean or latest (default 1). "
        "With seasons also one number a season, none, or stochastic (the default).",
        "P",
        group=MODELS,
    )
    reading: str | None = option(
        None,
        "The 24 models' orders: those of a history of n values, as the papers define them (the default), "
        "or of n+1, as their tables come out.",
        choices=("n", "n+1"),
        group=MODELS,
    )
    draws: int = option(1000, "Powers tried at random.", "N", group=MODELS)
    seed: int = option(0, "The seed of those draws.", "N", group=MODELS)
    loss: str | None = option(
        None, "What the search for a power minimises; sae by default.", choices=("sae", "sse"), group=MODELS
    )
    driver: str | None = option(None, "Take the 24 models' rates from this series.", "NAME", group=MODELS)
    hindsight: bool = option(
        False, "Let the 24 models choose their power on the year being scored: not a forecast.", group=MODELS
    )
    timing: bool = option(False, "Add the seconds that each model took.", group=OUTPUT)

    def protocol_choice(self) -> ProtocolChoice:
        return ProtocolChoice(
            self.initial, self.step, self.horizon, self.window, self.origins, self.hindsight
        )

    def model_choice(self) -> ModelChoice:
        settings = {
            name: getattr(self, name) for name in ("power", "reading", "draws", "seed", "loss", "driver")
        }
        given = {name: value for name, value in settings.items() if value is not None}
        return ModelChoice(self.models, given, self.auto, bool(self.hindsight))
