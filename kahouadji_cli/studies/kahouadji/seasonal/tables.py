"""The seasonal models against Holt–Winters and ARIMA: Kahouadji I, examples 6 to 8, and all of IV."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kahouadji_cli.backtesting.executors import run_each
from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.plan import Choices, make_plan
from kahouadji_cli.backtesting.run import Job, backtest_series
from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.base import setting
from kahouadji_cli.names import K24
from kahouadji_cli.scoring.scores import USUAL_BASELINES, Scores
from kahouadji_cli.series import Dataset, Floats, Series
from kahouadji_cli.studies.findings import Claim, Computed, Findings, Value, claim, once
from kahouadji_cli.studies.inputs import Inputs, require_positive, require_range
from kahouadji_cli.studies.kahouadji import against_baselines as versus
from kahouadji_cli.studies.kahouadji.seasonal import hindsight, power_search
from kahouadji_cli.studies.kahouadji.seasonal.hindsight import AS_DEFINED, HINDSIGHT, PLUS_ONE, Trial
from kahouadji_cli.table import cell_text

_READINGS = {
    PLUS_ONE: (power_search.HINDSIGHT, True),
    HINDSIGHT: (power_search.HINDSIGHT, False),
    AS_DEFINED: (power_search.AS_DEFINED, False),
}
_COLUMNS = ("sae", *versus.COUNTS)
_LEAST_YEARS = 4
_MOST_FORECASTS = 2_000_000
"""Of one model in one search, all of which are held at once."""
_PLUS_ONE_NOTE = (
    "With n + 1, the orders and lengths of definition 5 are those of a history one year longer; "
    "that in itself reads nothing of the year forecast."
)


@dataclass(frozen=True)
class Settings:
    draws: int = setting(1000, "how many powers the search tries")
    seeds: int = setting(12, "how many seeds measure its spread")
    fixed_powers: bool = setting(False, "also try the three fixed powers of example 6, on one series")

    def __post_init__(self) -> None:
        require_range("draws", self.draws, 1, 100_000)
        require_range("seeds", self.seeds, 3, 1000)


def run(inputs: Inputs, settings: Settings) -> Findings:
    series = [inputs.only_series()] if settings.fixed_powers else inputs.series()
    dataset = Dataset(tuple(_whole_years(each, settings) for each in series))
    plan = make_plan(dataset, Choices(",".join(USUAL_BASELINES)))
    trials = list(run_each(partial(_try_series, settings), plan.job, plan.subjects, inputs.jobs))
    tables = [
        _baselines_table(trials),
        *map(_stochastic_table, trials),
        hindsight.rules_table(trials, inputs),
    ]
    claims = [hindsight.stochastic_claim(trials)]
    if settings.fixed_powers:
        fixed, found = _fixed_powers(_years(dataset.series[0]), trials[0].baselines)
        tables[1:1], claims = fixed, [found, *claims]
    return Findings(tables, claims, hindsight.drawings(trials, inputs))


def _whole_years(series: Series, settings: Settings) -> Series:
    """An unfinished last year is left out."""
    seasons, length = series.season_length, len(series.values)
    if seasons == 1:
        raise InputError(
            f"{series.name} has no seasons. Give its period under [reading], or change the kind."
        )
    require_positive(series, _LEAST_YEARS * seasons)
    require_range("draws", settings.draws, 1, max(1, _MOST_FORECASTS // length))
    return replace(series, values=series.values[: length - length % seasons])


def _years(series: Series) -> Floats:
    return series.values.reshape(-1, series.season_length)


def _try_series(settings: Settings, job: Job, subject: Subject, mapper: Mapper) -> Trial:
    years, baselines = _years(subject.series), backtest_series(job, subject, mapper).forecasts

    def try_seed(seed: int) -> dict[tuple[str, bool], Scores]:
        wanted = (
            _READINGS.values()
            if seed
            else [(rule, way) for rule in power_search.RULES for way in (False, True)]
        )
        searches = {way: power_search.search(years, settings.draws, seed, way) for way in (False, True)}
        return {
            (rule, way): versus.score_k24(baselines, searches[way].forecasts(rule)) for rule, way in wanted
        }

    runs = list(mapper(try_seed, range(settings.seeds)))
    for name, mapped in {hindsight.POWER_OF_ONE: True, hindsight.NO_MAPPING: False}.items():
        plain = power_search.forecast_years(years, np.ones((1, years.shape[1])), False, mapped)
        runs[0][name, False] = versus.score_k24(baselines, plain.reshape(-1, len(K24)))
    readings = {name: [each[key] for each in runs] for name, key in _READINGS.items()}
    return Trial(baselines, readings, runs[0])


def _baselines_table(trials: Sequence[Trial]) -> Computed:
    cells: dict[str, dict[str, Value]] = {}
    for trial in trials:
        scores = trial.shown(AS_DEFINED)
        cells[trial.name] = {f"sae_{name}": versus.sae_of(scores, name) for name in USUAL_BASELINES}
        cells[trial.name]["closest_hw_ar"] = versus.between_baselines(scores, scores.closest)
        cells[trial.name]["yearly_hw_ar"] = versus.between_baselines(scores, scores.yearly)
    title = "Holt–Winters against ARIMA, as given in the text"
    return Computed("seasonal_baselines", title, "series", once(cells), fitted=list(cells))


def _stochastic_table(trial: Trial) -> Computed:
    readings = {
        name: [versus.contest_cells(scores, _COLUMNS) for scores in runs]
        for name, runs in trial.readings.items()
    }
    note = (
        "As defined, each year's power is the best draw on the year before. With hindsight it is the best "
        f"draw on the year being scored, so those rows are not forecasts. {_PLUS_ONE_NOTE} The figures are "
        f"seed 0's, and the spread is measured over {len(readings[AS_DEFINED])} seeds."
    )
    title = f"{trial.name}, with the power chosen by a random search"
    return Computed("seasonal_tables", title, "model", readings, trial.name, [note], versus.COUNTS)


def _fixed_powers(years: Floats, baselines: Forecasts) -> tuple[list[Computed], Claim]:
    back = np.arange(years.shape[1] - 1.0, -1, -1)
    vectors = {
        "…, 1/3, 1/2, 1": 1 / (back + 1),
        "…, 1/4, 1/2, 1": 0.5**back,
        "…, 1/e², 1/e, 1": np.exp(-back),
    }
    tables, defined = [], []
    for (family, models), (words, powers) in zip(versus.FAMILIES.items(), vectors.items(), strict=True):
        scores = {
            name: versus.score_k24(
                baselines, power_search.forecast_years(years, powers[np.newaxis], way).reshape(-1, len(K24))
            )
            for name, way in {"fixed powers, n + 1": True, "fixed powers": False}.items()
        }
        readings = {name: [versus.contest_cells(each, _COLUMNS, models)] for name, each in scores.items()}
        title = f"{baselines.name}, with the fixed powers {words}"
        tables.append(
            Computed("fixed_powers", title, "model", readings, family, [_PLUS_ONE_NOTE], versus.COUNTS)
        )
        defined.append(scores["fixed powers"])
    sums = np.array([scores.sae[: len(K24)] for scores in defined])
    rivals = (versus.sae_of(defined[0], name) for name in USUAL_BASELINES)
    words = "SAE {} to {}; Holt–Winters {}, ARIMA {}".format(
        *map(cell_text, (sums.min(), sums.max(), *rivals))
    )
    text = "With fixed powers, the 24 models have a smaller SAE than Holt–Winters and ARIMA"
    return tables, claim(text, np.hstack(list(map(versus.beat_both, defined))), words)
