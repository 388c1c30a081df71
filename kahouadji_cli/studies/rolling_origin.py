"""Any models on a rolling origin, as `forecast backtest` runs them."""

from dataclasses import asdict, dataclass

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.models.base import setting
from kahouadji_cli.models.model_list import from_folder
from kahouadji_cli.names import is_k24
from kahouadji_cli.scoring.scores import Scores, score_series
from kahouadji_cli.studies.findings import Computed, Findings, grid, once
from kahouadji_cli.studies.inputs import Inputs

_ARITHMETIC = ("naive", "snaive", "fuzzy")
"""The models, besides the 24, that use no optimiser."""


@dataclass(frozen=True)
class Settings:
    models: str = setting("k24,hw,arima", "as --models")
    initial: int | None = setting(None, "the first training length")
    step: int | None = setting(None, "the distance between origins")
    horizon: int | None = setting(None, "how many steps ahead")
    window: int | None = setting(None, "train on this many of the latest observations")


def run(inputs: Inputs, settings: Settings) -> Findings:
    given = asdict(settings)
    run_options = RunOptions(from_folder(given.pop("models"), inputs.study.path.parent), **given)
    return Findings(
        [scores_table(score_series(table)) for table in inputs.backtest(inputs.series(), run_options)]
    )


def scores_table(scores: Scores) -> Computed:
    measures = ("sae", "sse", "mae", "rmse", "mape")
    table = scores.forecasts
    cells = grid(
        scores.models, measures, zip(*(scores.measures[name].tolist() for name in measures), strict=True)
    )
    first, last = (table.calendar.label(int(period)) for period in (table.periods.min(), table.periods.max()))
    title = f"{table.name} on a rolling origin: {len(table.actual)} forecasts, {first} to {last}"
    fitted = [model for model in scores.models if not is_k24(model) and not model.startswith(_ARITHMETIC)]
    return Computed("scores", title, "model", once(cells), table.name, fitted=fitted)
