"""Whether the claim needs hindsight: the ways of choosing the power side by side, and their figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import K24, printable
from kahouadji_cli.output import plots
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.series import Floats
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Claim, Computed, Drawing, Value, claim, once
from kahouadji_cli.studies.inputs import Inputs
from kahouadji_cli.studies.kahouadji.against_baselines import beat_both, outcount_both, sae_of
from kahouadji_cli.studies.kahouadji.seasonal import power_search
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AS_DEFINED, HINDSIGHT, PLUS_ONE = "as defined", "hindsight", "hindsight, n + 1"
POWER_OF_ONE, NO_MAPPING = "no search: a power of 1", "no search: no mapping"


@dataclass(frozen=True, eq=False)
class Trial:
    """One series."""

    baselines: Forecasts
    readings: Mapping[str, Sequence[Scores]]
    """For each seed."""
    rules: Mapping[tuple[str, bool], Scores]
    """Seed 0, by the rule that chooses the power and whether the orders are those of n + 1."""

    @property
    def name(self) -> str:
        return self.baselines.name

    @property
    def holt_winters(self) -> float:
        return sae_of(self.shown(AS_DEFINED), "hw")

    def shown(self, reading: str) -> Scores:
        return self.readings[reading][0]


def _median(scores: Scores) -> float:
    return float(np.median(scores.sae[: len(K24)]))


def _medians(trials: Sequence[Trial], reading: str) -> Floats:
    return np.array([_median(trial.shown(reading)) for trial in trials])


def _against_holt_winters(trials: Sequence[Trial], sums: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(sums / np.array([trial.holt_winters for trial in trials]))


def _geometric_mean(ratios: Floats) -> float:
    return float(np.prod(ratios ** (1 / len(ratios))))


def _published_medians(trials: Sequence[Trial], inputs: Inputs) -> Floats | None:
    tables = [inputs.published.get(("seasonal_tables", trial.name)) for trial in trials]
    sums = [list(table.numbers("sae").values()) if table else [] for table in tables]
    return np.array(list(map(np.median, sums))) if all(sums) else None


def stochastic_claim(trials: Sequence[Trial]) -> Claim:
    on_sae = np.array([beat_both(trial.shown(AS_DEFINED)) for trial in trials])
    on_all = on_sae & np.array([outcount_both(trial.shown(AS_DEFINED)) for trial in trials])
    honest, peeking = (
        cell_text(_geometric_mean(_against_holt_winters(trials, _medians(trials, reading))), 2)
        for reading in (AS_DEFINED, HINDSIGHT)
    )
    cases = (
        f"Of {len(trials)} series, all 24 do on SAE for {on_sae.all(axis=1).sum()}, and on all three for "
        f"{on_all.all(axis=1).sum()}"
        if len(trials) > 1
        else f"{on_sae.sum()} do on SAE, and {on_all.sum()} on all three"
    )
    return claim(
        "With the random search, all 24 models beat Holt–Winters and ARIMA on SAE, periods won and years won",
        on_all.ravel(),
        f"{cases}. The median model's SAE is {honest} of Holt–Winters', and {peeking} with hindsight",
    )


def rules_table(trials: Sequence[Trial], inputs: Inputs) -> Computed:
    """An attempt to get the published sums without hindsight."""
    published = _published_medians(trials, inputs)
    cells: dict[str, dict[str, Value]] = {}
    for rule, plus_one in sorted(trials[0].rules, key=lambda key: (key[0] in power_search.RULES, key[1])):
        sums = np.array([_median(trial.rules[rule, plus_one]) for trial in trials])
        row = cells[rule + ", n + 1" * plus_one] = {}
        row["sees the future"] = (
            "yes" if rule in power_search.RULES and power_search.RULES[rule].sees_future else "no"
        )
        row["÷ Holt–Winters"] = _geometric_mean(_against_holt_winters(trials, sums))
        if published is not None:
            row["÷ published, least"] = float((sums / published).min())
            row["÷ published, most"] = float((sums / published).max())
    note = (
        "Each figure is the SAE of the median model, with seed 0. Against Holt–Winters it is the geometric "
        "mean over the series; against the published median it is the range over the series."
    )
    title = "Other ways of choosing the power"
    return Computed(
        "other_readings", title, "the power is chosen on", once(cells), "", [note], ["÷ Holt–Winters"]
    )


def drawings(trials: Sequence[Trial], inputs: Inputs) -> list[Drawing]:
    if len(trials) == 1:
        return [Drawing("forecasts", "Forecasts and their errors", partial(_draw_errors, trials[0]))]
    sums = {reading: _medians(trials, reading) for reading in (AS_DEFINED, HINDSIGHT, PLUS_ONE)}
    draw = partial(_draw_ratios, trials[: plots.MOST_PANELS], sums, _published_medians(trials, inputs))
    return [Drawing("ratios", "The median model against Holt–Winters", draw)]


def _draw_errors(trial: Trial) -> "Figure":
    model = K24[-1]
    named = {name: trial.baselines.column(name) for name in trial.baselines.models} | {
        f"{model}, {reading}": trial.shown(reading).forecasts.column(model)
        for reading in (AS_DEFINED, HINDSIGHT)
    }
    return drawing.forecasts_and_errors(trial.baselines, named, yearly=True)


def _draw_ratios(trials: Sequence[Trial], sums: Mapping[str, Floats], published: Floats | None) -> "Figure":
    figure, (axes,) = plots.panels(size=(drawing.WIDE[0], 4.2))
    count = len(trials)
    for index, (name, values) in enumerate(sums.items()):
        style: dict[str, Any] = plots.line_style(index, 1) | {"linestyle": "", "markersize": 6}
        axes.plot(_against_holt_winters(trials, values[:count]), label=name, **style)
    if published is not None:
        ratios = _against_holt_winters(trials, published[:count])
        axes.plot(ratios, "_", color=plots.INK, markersize=20, label="published")
    axes.axhline(1, color=plots.GREY, linewidth=1)
    axes.set_xticks(range(count), [printable(trial.name) for trial in trials], rotation=45, ha="right")
    axes.set_ylim(bottom=0)
    plots.label_axes(axes, "SAE as a share of Holt–Winters'")
    drawing.shared_legend(figure, axes)
    return figure
