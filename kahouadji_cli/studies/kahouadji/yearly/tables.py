"""Tables 1 to 30, and Figures 2 and 3."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.models.base import setting
from kahouadji_cli.models.kahouadji.powers import GRID
from kahouadji_cli.names import FAMILY_SYMBOLS, K24
from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import (
    CRITERIA,
    Cells,
    Claim,
    Computed,
    Drawing,
    Findings,
    Value,
    grid,
    once,
)
from kahouadji_cli.studies.inputs import Inputs
from kahouadji_cli.studies.kahouadji.readings import (
    CLAIMED,
    NOTE,
    PLUS_ONE,
    SHOWN,
    VARIED,
    Reading,
    claim_under,
)
from kahouadji_cli.studies.kahouadji.seasonal.power_search import FIRST_ORIGIN
from kahouadji_cli.studies.kahouadji.yearly.sources import (
    CAUTION,
    EDITION,
    SeriesSource,
    read_sources,
    what_is_lacking,
)
from kahouadji_cli.studies.kahouadji.yearly.trials import RULES, YearlyTrial, forecasts, least, try_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CLAIMS = ("Choosing the power from earlier forecasts lowers the SAE",)
_SCORED_DATA = "The best model and power are chosen on the data that they are scored on, as in the paper."
_PAST_ONLY = (
    "Each power is chosen on earlier errors only. Under n + 1 the first is chosen like the rest, and ♭ and ♮ "
    "take the powers of ♯."
)


@dataclass(frozen=True)
class YearlySettings:
    official: str | None = setting(None, "a file of published series, to stand in when there are no data")
    reconstruction: str | None = setting(None, "a file of reconstructed series, to show beside those")


@dataclass(frozen=True, eq=False)
class _Runs:
    sources: Sequence[SeriesSource]
    trials: Mapping[tuple[str, Reading], Mapping[str, YearlyTrial]]
    """By source and reading, then by series."""

    @property
    def homes(self) -> dict[str, SeriesSource]:
        """For each series, the most trustworthy source that has it."""
        return {series.name: source for source in reversed(self.sources) for series in source.series}

    def notes(self, *own: str) -> list[str]:
        edition = [EDITION] if self.sources[0].name else []
        return [*own, NOTE, *edition, *(CAUTION for source in self.sources if source.is_reconstructed)]

    def each(
        self, group: str, title: str, stub: str, make: Callable[[YearlyTrial], Cells], *notes: str
    ) -> list[Computed]:
        """A table for each series."""
        return [
            Computed(
                group,
                f"{name}: {title}",
                stub,
                {_label(*key): [make(found[name])] for key, found in self.trials.items() if name in found},
                name,
                self.notes(*notes),
            )
            for name in self.homes
        ]

    def summary(self, group: str, title: str, make: Callable[[YearlyTrial], Mapping[str, Value]]) -> Computed:
        """A row for each series."""
        readings = {
            _label(*key): [{name: make(trial) for name, trial in found.items()}]
            for key, found in self.trials.items()
        }
        return Computed(group, title, "series", readings, notes=self.notes(_SCORED_DATA))


def _label(source: str, reading: Reading) -> str:
    return ", ".join(filter(None, [source, reading.name]))


def run(inputs: Inputs, settings: YearlySettings) -> Findings:
    sources = read_sources(inputs, settings.official, settings.reconstruction)
    trials = {
        (source.name, reading): {series.name: try_series(series, reading) for series in source.series}
        for source in sources
        for reading in SHOWN
    }
    runs = _Runs(sources, trials)
    tables = [
        *runs.each("yearly_balanced", "SAE by criterion", "family", _balanced_cells),
        runs.summary("yearly_best", "The best balanced model", _best),
        *runs.each("yearly_best_power", "the best power", "κ", _by_power, _SCORED_DATA),
        runs.summary("yearly_best_powered", "The best power", _best_powered),
        *runs.each(
            "yearly_optimised", "SAE with the mean and the latest best power", "κ", _by_rule, _PAST_ONLY
        ),
        runs.summary("yearly_best_optimised", "The best rule", _best_rule),
    ]
    tables += _gaps_table(runs, inputs, tables)
    shown = [
        (name + " (reconstructed)" * source.is_reconstructed, trials[source.name, PLUS_ONE][name])
        for name, source in runs.homes.items()
    ][: plots.MOST_PANELS]
    drawings = [
        Drawing("balanced", "The best balanced forecasts, under n + 1", partial(_draw, shown, False)),
        Drawing("powered", "The same, with the best power in hindsight", partial(_draw, shown, True)),
    ]
    found, gist = _claim(runs)
    return Findings(tables, [found], drawings, gist, what_is_lacking(inputs, sources))


def _balanced_cells(trial: YearlyTrial) -> Cells:
    return grid(FAMILY_SYMBOLS, CRITERIA, trial.balanced.reshape(len(FAMILY_SYMBOLS), -1))


def _in_pairs(pair: Mapping[str, Floats]) -> Cells:
    """A row for each criterion, and two columns for each family."""
    columns = [f"{family} {word}" for family in FAMILY_SYMBOLS for word in pair]
    values = np.array(list(pair.values())).reshape(2, len(FAMILY_SYMBOLS), -1).T.reshape(len(CRITERIA), -1)
    return grid(CRITERIA, columns, values)


def _by_power(trial: YearlyTrial) -> Cells:
    return _in_pairs({"power": GRID[trial.by_power.argmin(axis=0), 0], "sae": trial.by_power.min(axis=0)})


def _by_rule(trial: YearlyTrial) -> Cells:
    return _in_pairs(dict(zip(RULES, trial.by_rule, strict=True)))


def _best(trial: YearlyTrial) -> dict[str, Value]:
    return {"model": K24[least(trial.balanced)[1]], "sae": float(trial.balanced.min())}


def _best_powered(trial: YearlyTrial) -> dict[str, Value]:
    row, model = least(trial.by_power)
    sae, power = float(trial.by_power[row, model]), float(GRID[row, 0])
    fine, fine_sae = trial.refine(model, power)
    coarse: dict[str, Value] = {"powered model": K24[model], "power": power, "powered sae": sae}
    refined = {"fine power": fine, "fine sae": fine_sae, "fine change %": trial.change(fine_sae)}
    return {**_best(trial), **coarse, "change %": trial.change(sae), **refined}


def _best_rule(trial: YearlyTrial) -> dict[str, Value]:
    row, model = least(trial.by_rule)
    sae = float(trial.by_rule[row, model])
    found: dict[str, Value] = {"optimised model": K24[model], "rule": RULES[row], "optimised sae": sae}
    return {**_best(trial), **found, "change %": trial.change(sae)}


def _gaps_table(runs: _Runs, inputs: Inputs, tables: Sequence[Computed]) -> list[Computed]:
    """Whether another edition of the data accounts for the sums that differ."""
    label, rows = _label(runs.sources[0].name, VARIED), {}
    for series in runs.sources[0].series:
        gaps = np.array(
            [
                abs(number - ours)
                for table in tables
                if table.part == series.name and (printed := inputs.published.get((table.group, table.part)))
                for row, cells in table.readings[label][0].items()
                for column, ours in cells.items()
                if isinstance(ours, float)
                and "power" not in column
                and (number := printed.numbers(column).get(row))
            ]
        )
        if len(gaps):
            usual = float(np.median(gaps).round())
            rows[series.name] = [str(len(gaps)), f"{usual:.0f}", str((np.abs(gaps - usual) <= 1).sum())]
    cells = grid(rows, ["published sums", "median gap", "sums with that gap, to within 1"], rows.values())
    note = (
        "The last value is scored and never forecast from, so revising it moves every sum by the same amount."
    )
    title = f"The gap between the published sums and ours ({label})"
    return [Computed("gaps", title, "series", once(cells), notes=[note])] if rows else []


def _claim(runs: _Runs) -> tuple[Claim, str]:
    """And its gist. Reconstructed series are counted beside the verdict, never in it."""

    def trials(reading: Reading, reconstructed: bool) -> list[YearlyTrial]:
        homes = runs.homes.items()
        return [
            runs.trials[home.name, reading][name]
            for name, home in homes
            if home.is_reconstructed == reconstructed
        ]

    def gains(reading: Reading, reconstructed: bool = False) -> list[bool]:
        return [bool(np.median(t.by_rule) < np.median(t.balanced)) for t in trials(reading, reconstructed)]

    def counts(reconstructed: bool, kind: str) -> str:
        defined, plus_one = (gains(reading, reconstructed) for reading in CLAIMED)
        naive = sum(np.median(trial.by_rule) < trial.naive for trial in trials(PLUS_ONE, reconstructed))
        return (
            f"{sum(plus_one)} of {len(plus_one)} {kind} under n + 1, and on {sum(defined)} as defined (under "
            f"n + 1 that model beats the naive forecast on {naive})"
        )

    kind, beside = "published series" if runs.sources[0].name else "series", gains(PLUS_ONE, True)
    evidence = f"With no look-ahead, it lowers the median model's SAE on {counts(False, kind)}"
    gist = (
        f"a power chosen on past errors alone, under n + 1, lowers the error on {sum(gains(PLUS_ONE))} of "
        f"{len(gains(PLUS_ONE))} {kind}"
    )
    if beside:
        evidence += (
            f". Beside the verdict: on {counts(True, 'series that a model reconstructed from memory')}"
        )
        gist += f" (and on {sum(beside)} of {len(beside)} that a model reconstructed from memory)"
    return claim_under(CLAIMS[0], {reading: gains(reading) for reading in CLAIMED}, evidence), gist


def _draw(shown: Sequence[tuple[str, YearlyTrial]], powered: bool) -> "Figure":
    figure, all_axes = plots.panels(len(shown), size=(3.8, 2.5))
    for axes, (title, trial) in zip(all_axes, shown, strict=True):
        series = trial.series
        tried, (row, model) = forecasts(series, GRID, trial.reading), least(trial.by_power)
        named = {"best balanced model": tried[-1, :, least(trial.balanced)[1]]}
        named |= {"best power, chosen with hindsight": tried[row, :, model]} if powered else {}
        periods = series.start + np.arange(FIRST_ORIGIN, len(series.values))
        drawing.lines(axes, periods, named, series.values[FIRST_ORIGIN:])
        plots.label_axes(axes, title, series.calendar)
    drawing.shared_legend(figure, all_axes[0])
    return figure
