"""The seasonal models against Holt–Winters and ARIMA: Kahouadji I, examples 6 to 8, and all of IV."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kahouadji_cli.backtesting.fitting import Mapper
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.machines.executors import run_each
from kahouadji_cli.backtesting.plan import make_plan
from kahouadji_cli.backtesting.run import Job, backtest_series
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.base import setting
from kahouadji_cli.names import K24
from kahouadji_cli.scoring.scores import USUAL_BASELINES, Scores
from kahouadji_cli.series import Dataset, Floats, Series
from kahouadji_cli.studies.findings import Claim, Computed, Findings, Value, once
from kahouadji_cli.studies.inputs import Inputs, require_positive, require_range
from kahouadji_cli.studies.kahouadji import against_baselines as versus
from kahouadji_cli.studies.kahouadji import readings
from kahouadji_cli.studies.kahouadji.seasonal import hindsight, power_search
from kahouadji_cli.studies.kahouadji.seasonal.hindsight import AS_DEFINED, WAYS, SeasonalTrial
from kahouadji_cli.table import cell_text

_COLUMNS = ("sae", *versus.COUNTS)
_LEAST_YEARS = 4
_MOST_FORECASTS = 2_000_000
"""Of one model in one search, all of which are held at once."""


@dataclass(frozen=True)
class SeasonalSettings:
    draws: int = setting(1000, "how many powers the search tries")
    seeds: int = setting(12, "how many seeds measure its spread")
    fixed_powers: bool = setting(False, "also try the three fixed powers of example 6, on one series")

    def __post_init__(self) -> None:
        require_range("draws", self.draws, 1, 100_000)
        require_range("seeds", self.seeds, 3, 1000)


def run(inputs: Inputs, settings: SeasonalSettings) -> Findings:
    series = [inputs.only_series()] if settings.fixed_powers else inputs.series()
    dataset = Dataset(tuple(_whole_years(each, settings) for each in series))
    plan = make_plan(dataset, RunOptions(",".join(USUAL_BASELINES)))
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
    return Findings(tables, claims, hindsight.drawings(trials, inputs), hindsight.gist(trials, inputs))


def _whole_years(series: Series, settings: SeasonalSettings) -> Series:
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


def _try_series(settings: SeasonalSettings, job: Job, subject: Subject, mapper: Mapper) -> SeasonalTrial:
    years, baselines = _years(subject.series), backtest_series(job, subject, mapper).forecasts

    def try_seed(seed: int) -> dict[tuple[str, readings.Reading], Scores]:
        others = (
            [] if seed else [(rule, reading) for rule in power_search.RULES for reading in readings.CLAIMED]
        )
        searches = {
            reading: power_search.search(years, settings.draws, seed, reading)
            for reading in (*readings.CLAIMED, readings.VARIED)
        }
        return {
            (rule, reading): versus.score_k24(baselines, searches[reading].forecasts(rule))
            for rule, reading in dict.fromkeys([*others, *WAYS.values()])
        }

    runs = list(mapper(try_seed, range(settings.seeds)))
    for name, mapped in {hindsight.POWER_OF_ONE: True, hindsight.NO_MAPPING: False}.items():
        for reading in readings.CLAIMED:
            plain = power_search.forecast_years(years, np.ones((1, years.shape[1])), reading, mapped)
            runs[0][name, reading] = versus.score_k24(baselines, plain.reshape(-1, len(K24)))
    return SeasonalTrial(
        baselines, {name: [each[key] for each in runs] for name, key in WAYS.items()}, runs[0]
    )


def _baselines_table(trials: Sequence[SeasonalTrial]) -> Computed:
    cells: dict[str, dict[str, Value]] = {}
    for trial in trials:
        scores = trial.first_run(AS_DEFINED)
        cells[trial.name] = {f"sae_{name}": versus.sae_of(scores, name) for name in USUAL_BASELINES}
        cells[trial.name]["closest_hw_ar"] = versus.between_baselines(scores, scores.closest)
        cells[trial.name]["yearly_hw_ar"] = versus.between_baselines(scores, scores.yearly)
    title = "Holt–Winters against ARIMA, as given in the text"
    return Computed("seasonal_baselines", title, "series", once(cells), fitted=list(cells))


def _stochastic_table(trial: SeasonalTrial) -> Computed:
    ways = {
        name: [versus.contest_cells(scores, _COLUMNS) for scores in runs]
        for name, runs in trial.readings.items()
    }
    note = (
        "As defined, each year's power is the best draw on the year before. With hindsight it is the best "
        "draw on the year being scored, so those rows are not forecasts. The figures are "
        f"seed 0's, and the spread is measured over {len(ways[AS_DEFINED])} seeds."
    )
    title = f"{trial.name}, with the power chosen by a random search"
    return Computed("seasonal_tables", title, "model", ways, trial.name, [note, readings.NOTE], versus.COUNTS)


def _fixed_powers(years: Floats, baselines: Forecasts) -> tuple[list[Computed], Claim]:
    back = np.arange(years.shape[1] - 1.0, -1, -1)
    vectors = {
        "…, 1/3, 1/2, 1": 1 / (back + 1),
        "…, 1/4, 1/2, 1": 0.5**back,
        "…, 1/e², 1/e, 1": np.exp(-back),
    }
    tables = []
    scores: dict[readings.Reading, list[Scores]] = {each: [] for each in readings.SHOWN}
    for (family, models), (words, powers) in zip(versus.FAMILIES.items(), vectors.items(), strict=True):
        for reading, found in scores.items():
            forecasts = power_search.forecast_years(years, powers[np.newaxis], reading)
            found.append(versus.score_k24(baselines, forecasts.reshape(-1, len(K24))))
        ways = {
            "fixed powers" + f", {reading.name}" * reading.plus_one: [
                versus.contest_cells(found[-1], _COLUMNS, models)
            ]
            for reading, found in scores.items()
        }
        title = f"{baselines.name}, with the fixed powers {words}"
        tables.append(Computed("fixed_powers", title, "model", ways, family, [readings.NOTE], versus.COUNTS))
    defined, plus_one = (versus.sae_range(*scores[reading]) for reading in readings.CLAIMED)
    hw, arima = (cell_text(versus.sae_of(found[0], name)) for name in USUAL_BASELINES)
    return tables, readings.claim_under(
        "With fixed powers, the 24 models have a smaller SAE than Holt–Winters and ARIMA",
        {reading: np.hstack(list(map(versus.beat_both, found))) for reading, found in scores.items()},
        f"SAE {defined} as defined and {plus_one} under n + 1; Holt–Winters {hw}, ARIMA {arima}",
    )
