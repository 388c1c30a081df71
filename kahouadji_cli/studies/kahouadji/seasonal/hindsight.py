"""Whether the claim needs hindsight: the ways of choosing the power side by side, and their figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import K24, printable
from kahouadji_cli.output import plots
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.series import Floats
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Claim, Computed, Drawing, Value, once
from kahouadji_cli.studies.inputs import Inputs
from kahouadji_cli.studies.kahouadji import readings
from kahouadji_cli.studies.kahouadji.against_baselines import beat_both, outcount_both, sae_of
from kahouadji_cli.studies.kahouadji.readings import Reading
from kahouadji_cli.studies.kahouadji.seasonal import power_search
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AS_DEFINED, PLUS_ONE, HINDSIGHT, BOTH = "as defined", "n + 1", "hindsight", "hindsight, n + 1"
WAYS = {
    "hindsight, n + 1, variants": (power_search.HINDSIGHT, readings.VARIED),
    BOTH: (power_search.HINDSIGHT, readings.PLUS_ONE),
    HINDSIGHT: (power_search.HINDSIGHT, readings.AS_DEFINED),
    PLUS_ONE: (power_search.AS_DEFINED, readings.PLUS_ONE),
    AS_DEFINED: (power_search.AS_DEFINED, readings.AS_DEFINED),
}
"""The rule that chooses the power, and the reading of the models."""
POWER_OF_ONE, NO_MAPPING = "no search: a power of 1", "no search: no mapping"


@dataclass(frozen=True, eq=False)
class SeasonalTrial:
    """One series."""

    baselines: Forecasts
    readings: Mapping[str, Sequence[Scores]]
    """For each seed."""
    rules: Mapping[tuple[str, Reading], Scores]
    """Seed 0, by the rule that chooses the power and the reading."""

    @property
    def name(self) -> str:
        return self.baselines.name

    @property
    def holt_winters(self) -> float:
        return sae_of(self.first_run(AS_DEFINED), "hw")

    def first_run(self, reading: str) -> Scores:
        return self.readings[reading][0]


def _median(scores: Scores) -> float:
    return float(np.median(scores.sae[: len(K24)]))


def _medians(trials: Sequence[SeasonalTrial], reading: str) -> Floats:
    return np.array([_median(trial.first_run(reading)) for trial in trials])


def _against_holt_winters(trials: Sequence[SeasonalTrial], sums: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(sums / np.array([trial.holt_winters for trial in trials]))


def _geometric_mean(ratios: Floats) -> float:
    return float(np.prod(ratios ** (1 / len(ratios))))


def _published_medians(trials: Sequence[SeasonalTrial], inputs: Inputs) -> Floats | None:
    tables = [inputs.published.get(("seasonal_tables", trial.name)) for trial in trials]
    sums = [list(table.numbers("sae").values()) if table else [] for table in tables]
    return np.array(list(map(np.median, sums))) if all(sums) else None


def _share(trials: Sequence[SeasonalTrial], sums: Floats) -> str:
    return cell_text(_geometric_mean(_against_holt_winters(trials, sums)), 2)


def stochastic_claim(trials: Sequence[SeasonalTrial]) -> Claim:
    holds, cases = {}, []
    for reading in readings.CLAIMED:
        on_sae = np.array([beat_both(trial.first_run(reading.name)) for trial in trials])
        on_all = on_sae & np.array([outcount_both(trial.first_run(reading.name)) for trial in trials])
        holds[reading] = on_all.ravel()
        cases += [(each.all(axis=1) if len(trials) > 1 else each).sum() for each in (on_sae, on_all)]
    counts = (
        f"Of {len(trials)} series, all 24 do on SAE for {{}}, and on all three for {{}} (under n + 1, {{}} "
        f"and {{}})"
        if len(trials) > 1
        else "{} do on SAE, and {} on all three (under n + 1, {} and {})"
    ).format(*cases)
    defined, plus_one, peeking = (
        _share(trials, _medians(trials, way)) for way in (AS_DEFINED, PLUS_ONE, HINDSIGHT)
    )
    return readings.claim_under(
        "With the random search, all 24 models beat Holt–Winters and ARIMA on SAE, periods won and years won",
        holds,
        f"{counts}. The median model's SAE is {defined} of Holt–Winters' as defined, {plus_one} under n + 1, "
        f"and {peeking} with hindsight",
    )


def gist(trials: Sequence[SeasonalTrial], inputs: Inputs) -> str:
    defined, plus_one = (_share(trials, _medians(trials, way)) for way in (AS_DEFINED, PLUS_ONE))
    words = (
        f"the median model makes {defined} times Holt–Winters' error as defined, and {plus_one} under n + 1"
    )
    if (published := _published_medians(trials, inputs)) is None:
        return words
    source = "our geometric mean of the paper's figures is" if len(trials) > 1 else "the paper's figures give"
    return f"{words}, where {source} {_share(trials, published)}"


def rules_table(trials: Sequence[SeasonalTrial], inputs: Inputs) -> Computed:
    """An attempt to get the published sums without hindsight."""
    published = _published_medians(trials, inputs)
    cells: dict[str, dict[str, Value]] = {}
    for reading, rule in product(readings.CLAIMED, [POWER_OF_ONE, NO_MAPPING, *power_search.RULES]):
        sums = np.array([_median(trial.rules[rule, reading]) for trial in trials])
        row = cells[rule + ", n + 1" * reading.plus_one] = {}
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


def drawings(trials: Sequence[SeasonalTrial], inputs: Inputs) -> list[Drawing]:
    if len(trials) == 1:
        return [Drawing("forecasts", "Forecasts and their errors", partial(_draw_errors, trials[0]))]
    sums = {way: _medians(trials, way) for way in (AS_DEFINED, PLUS_ONE, HINDSIGHT, BOTH)}
    shown = trials[: plots.MOST_PANELS]
    draw = partial(_draw_ratios, shown, sums, _published_medians(trials, inputs))
    each = (
        Drawing(f"figure-{number}", f"Figure {number}: {trial.name}", partial(_draw_errors, trial))
        for number, trial in enumerate(shown, 1)
    )
    return [Drawing("ratios", "The median model against Holt–Winters", draw), *each]


def _draw_errors(trial: SeasonalTrial) -> "Figure":
    model = K24[-1]
    named = {name: trial.baselines.column(name) for name in trial.baselines.models} | {
        f"{model}, {way}": trial.first_run(way).forecasts.column(model) for way in (AS_DEFINED, BOTH)
    }
    return drawing.forecasts_and_errors(trial.baselines, named, yearly=True)


def _draw_ratios(
    trials: Sequence[SeasonalTrial], sums: Mapping[str, Floats], published: Floats | None
) -> "Figure":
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
