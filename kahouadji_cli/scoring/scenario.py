"""What if: values fixed in a finished forecast, and carried through sums and continuing students.

It works on the forecasts alone, and so for any model. Period by period, a continuing series moves in
proportion to the total that it continues from, a fixed total is shared among its parts in proportion, and
every other total moves by the change in its parts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.series import Floats, Structure
from kahouadji_cli.structure.flows import feeder_lags
from kahouadji_cli.wording import listed

_MOST_ROUNDS = 2000
_TOLERANCE = 1e-12
_Values = dict[str, float]
"""Of one period, by series."""


@dataclass(frozen=True)
class Assumption:
    series: str
    period: int
    number: float
    is_percent: bool = False
    """Whether `number` is a change on the plain forecast."""

    def value(self, plain: float) -> float:
        return plain + abs(plain) * self.number / 100 if self.is_percent else self.number


def with_assumptions(
    plain: Sequence[Predicted], assumptions: Sequence[Assumption], structure: Structure
) -> list[Predicted]:
    """In the same order. `plain` must hold the series that connect those assumed to those wanted."""
    moved: dict[tuple[str, str], Predicted] = {}
    for model in dict.fromkeys(each.model for each in plain):
        flow = _Flow({each.series.name: each for each in plain if each.model == model}, structure)
        flow.run(assumptions)
        moved |= {(name, model): flow.result(name) for name in flow.by_name}
    return [moved[each.series.name, each.model] for each in plain]


class _Flow:
    """One model's forecasts, as they are moved."""

    def __init__(self, by_name: Mapping[str, Predicted], structure: Structure) -> None:
        self.by_name, self._structure = by_name, structure
        self._plain: dict[int, _Values] = {}
        for name, each in by_name.items():
            for period, value in zip(each.forecasts.periods.tolist(), each.mean.tolist(), strict=True):
                self._plain.setdefault(period, {})[name] = value
        self._moved = {period: dict(values) for period, values in self._plain.items()}
        self._fixed: dict[int, _Values] = {period: {} for period in self._plain}
        self._never_negative = {name for name, each in by_name.items() if not (each.series.values < 0).any()}

    def run(self, assumptions: Sequence[Assumption]) -> None:
        for each in assumptions:
            self._fixed[each.period][each.series] = each.value(self._plain[each.period][each.series])
        for period in sorted(self._plain):
            self._continue(period)
            self._moved[period] |= self._fixed[period]
            self._share(period)
            self._add_up(period)

    def result(self, name: str) -> Predicted:
        """Bounds move with their value. A fixed value has none of its own."""
        each = self.by_name[name]
        table, periods = each.forecasts, each.forecasts.periods.tolist()
        mean = np.array([self._moved[period][name] for period in periods])
        fixed = np.array([name in self._fixed[period] for period in periods])
        floor = 0 if name in self._never_negative else -np.inf

        def shifted(pair: Floats) -> Floats:
            moved = np.maximum(pair + (mean - each.mean)[:, np.newaxis], floor)
            return np.where(fixed[:, np.newaxis], mean[:, np.newaxis], moved)

        bounds = {key: shifted(pair) for key, pair in table.bounds.items() if key[0] == each.model}
        table = replace(table, models=(each.model,), values=mean[:, np.newaxis], bounds=bounds)
        assumed = frozenset(table.periods[fixed].tolist())
        return replace(each, forecasts=table, plain=each.mean, assumed=assumed)

    def _continue(self, period: int) -> None:
        for flow in self._structure.flows:
            name, feeder = flow.series, flow.feeder
            if name in self._plain[period] and feeder in self.by_name and name not in self._structure.totals:
                earlier = period - self._lag(feeder, period)
                # A total that is history, or is forecast at zero, gives no proportion to move by.
                if base := self._plain.get(earlier, {}).get(feeder):
                    self._moved[period][name] *= self._moved[earlier][feeder] / base

    def _lag(self, feeder: str, period: int) -> int:
        """As the model `cohort` has it: fall follows spring, not a small summer term."""
        series = self.by_name[feeder].series
        values, length = as_read(series), series.season_length
        if len(values) < length:
            return 1
        lags = feeder_lags(np.nan_to_num(values), length)
        return int(lags[(period - series.start - len(values)) % length])

    def _parts(self, total: str, period: int) -> list[str]:
        """A part that has ended, or was too short to forecast, cannot move."""
        return [leaf for leaf in self._structure.leaves(total) if leaf in self._plain[period]]

    def _total(self, total: str, period: int) -> float:
        moved, plain = self._moved[period], self._plain[period]
        return plain[total] + sum(moved[leaf] - plain[leaf] for leaf in self._parts(total, period))

    def _determined(self, total: str, period: int) -> float | None:
        """The sum of a total's parts, if every one of them is fixed."""
        parts, fixed = self._structure.totals[total], self._fixed[period]
        found = [
            self._determined(part, period)
            if part in self._structure.totals and part not in fixed
            else fixed.get(part)
            for part in parts
        ]
        return None if None in found else sum(filter(None, found))

    def _share(self, period: int) -> None:
        """Totals that cross, such as all graduates and all new students, are met in turns."""
        fixed, moved = self._fixed[period], self._moved[period]
        parts = {name: set(self._parts(name, period)) for name in fixed if name in self._structure.totals}
        free = {}
        for total in sorted(parts, key=lambda name: len(parts[name])):
            if (summed := self._determined(total, period)) is None:
                taken = set(fixed).union(*(inner for inner in parts.values() if inner < parts[total]))
                free[total] = sorted(parts[total] - taken)
            elif abs(summed - fixed[total]) > _TOLERANCE * abs(summed):
                raise self._contradiction(total, period, f"its parts are fixed at {summed:,.10g} in all")
        for _ in range(_MOST_ROUNDS):
            unmet = [
                total
                for total, leaves in free.items()
                if parts[total] and self._spread(total, leaves, period)
            ]
            if not unmet:
                break
        else:
            raise self._contradiction(unmet[0], period, "the other assumptions leave its parts no room")
        for total, leaves in free.items():
            if negative := [leaf for leaf in leaves if moved[leaf] < 0 and leaf in self._never_negative]:
                raise self._contradiction(total, period, f"that would make {listed(negative)} negative")

    def _spread(self, total: str, leaves: Sequence[str], period: int) -> bool:
        """Returns whether there was a gap to close."""
        moved, target = self._moved[period], self._fixed[period][total]
        gap = target - self._total(total, period)
        slack = _TOLERANCE * max(abs(target), abs(self._plain[period][total]))
        if abs(gap) <= slack:
            return False
        size = sum(abs(moved[leaf]) for leaf in leaves)
        for leaf in leaves:
            value = moved[leaf] + gap * (abs(moved[leaf]) / size if size else 1 / len(leaves))
            moved[leaf] = 0.0 if abs(value) <= slack else value
        return True

    def _add_up(self, period: int) -> None:
        fixed, moved = self._fixed[period], self._moved[period]
        for total in self._structure.totals:
            if total not in moved or total in fixed:
                continue
            if fixed and (summed := self._determined(total, period)) is not None:
                moved[total] = fixed[total] = summed
            else:
                moved[total] = max(
                    self._total(total, period), 0 if total in self._never_negative else -np.inf
                )

    def _contradiction(self, total: str, period: int, cause: str) -> InputError:
        label, value = self.by_name[total].series.calendar.label(period), self._fixed[period][total]
        return InputError(
            f"--assume fixes {total} at {value:,.10g} in {label}, but {cause}. Change or drop an assumption."
        )
