"""Any models on a rolling origin, as `forecast backtest` runs them."""

from dataclasses import asdict, dataclass
from pathlib import Path

from kahouadji_cli.backtesting.plan import Choices
from kahouadji_cli.models.base import setting
from kahouadji_cli.models.custom import is_file_model
from kahouadji_cli.models.settings import split_list
from kahouadji_cli.names import is_k24
from kahouadji_cli.scoring.scores import Scores, score_series
from kahouadji_cli.studies.bench import Bench
from kahouadji_cli.studies.sheets import Findings, Sheet, grid, once

_ARITHMETIC = ("naive", "snaive", "fuzzy")
"""The models, besides the 24, that use no optimiser."""


@dataclass(frozen=True)
class Settings:
    models: str = setting("k24,hw,arima", "as --models")
    initial: int | None = setting(None, "the first training length")
    step: int | None = setting(None, "the distance between origins")
    horizon: int | None = setting(None, "how many steps ahead")
    window: int | None = setting(None, "train on this many of the latest observations")


def run(bench: Bench, settings: Settings) -> Findings:
    given = asdict(settings)
    choices = Choices(_located(given.pop("models"), bench.study.path.parent), **given)
    return Findings([scores_sheet(score_series(table)) for table in bench.backtest(bench.series(), choices)])


def _located(models: str, folder: Path) -> list[str]:
    """A model's file is found from the study's folder."""
    return [str(folder / model) if is_file_model(model) else model for model in split_list(models)]


def scores_sheet(scores: Scores) -> Sheet:
    measures = ("sae", "sse", "mae", "rmse", "mape")
    table = scores.forecasts
    cells = grid(
        scores.models, measures, zip(*(scores.measures[name].tolist() for name in measures), strict=True)
    )
    first, last = (table.calendar.label(int(period)) for period in (table.periods.min(), table.periods.max()))
    title = f"{table.name} on a rolling origin: {len(table.actual)} forecasts, {first} to {last}"
    fitted = [model for model in scores.models if not is_k24(model) and not model.startswith(_ARITHMETIC)]
    return Sheet("scores", title, "model", once(cells), table.name, fitted=fitted)
