"""One period of a what-if: the assumed values put in place, and every sum made to hold again."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Floats
from kahouadji_cli.structure.what_ifs.outlook import Mirror, Outlook
from kahouadji_cli.wording import listed

_MOST_ROUNDS = 2000
_TOLERANCE = 1e-12


class Settler:
    """Makes each period obey the assumed values and the sums, once its flows have been followed."""

    def __init__(self, outlook: Outlook) -> None:
        self._outlook, self._parts = outlook, dict(outlook.summing.sums)
        self.pins: list[dict[int, float]] = [{} for _ in range(outlook.values.shape[1])]
        """For each column, the assumed values by row."""
        self.fixed, self.shared = np.zeros((2, *outlook.values.shape), dtype=bool)
        self._column, self._now = 0, np.empty(0)

    @property
    def _plain(self) -> Floats:
        return self._outlook.values[:, self._column]

    def settle(self, step: int, values: Floats) -> None:
        self._column, self._now = self._outlook.origin + step, values[:, 0]
        now, plain, pins = self._now, self._plain, self.pins[self._column]
        # A rate times its base gives back the forecast only to within rounding.
        np.copyto(now, plain, where=np.abs(now - plain) <= _TOLERANCE * np.abs(plain))
        self._follow_mirrors()
        before = now.copy()
        now[list(pins)] = list(pins.values())
        self._share_totals()
        for mirror in self._outlook.mirrors:
            self._lead_from(mirror, before)
        self._follow_mirrors()
        self._add_up()

    def _movable(self, rows: Sequence[int]) -> list[int]:
        """A part that has ended, or was too short to forecast, cannot move."""
        return [row for row in rows if self._outlook.is_forecast[row, self._column]]

    def _free(self, rows: Sequence[int]) -> list[int]:
        column = self._column
        return [
            row for row in self._movable(rows) if not (self.fixed[row, column] or self.shared[row, column])
        ]

    def _change(self, rows: Sequence[int]) -> float:
        return float(np.nansum(self._now[list(rows)] - self._plain[list(rows)]))

    def _sum_of_fixed_parts(self, name: str) -> float | None:
        """The sum of a total's parts, if every one of them is fixed."""
        pins, totals, summed = self.pins[self._column], self._outlook.leading.totals, 0.0
        for part in totals[name]:
            value = pins.get(self._outlook.rows.get(part, -1))
            if value is None and (part not in totals or (value := self._sum_of_fixed_parts(part)) is None):
                return None
            summed += value
        return summed

    def _share_totals(self) -> None:
        """Totals that cross, such as all graduates and all new students, are met in turns."""
        pins, free = self.pins[self._column], {}
        self.fixed[list(pins), self._column] = True
        parts = {row: set(self._movable(self._parts[row])) for row in pins if row in self._parts}
        for total in sorted(parts, key=lambda row: len(parts[row])):
            if (summed := self._sum_of_fixed_parts(self._outlook.names[total])) is None:
                taken = set(pins).union(*(inner for inner in parts.values() if inner < parts[total]))
                free[total] = sorted(parts[total] - taken)
            elif abs(summed - pins[total]) > _TOLERANCE * abs(summed):
                raise self._contradiction(total, f"its parts are fixed at {summed:,.10g} in all")

        def is_unmet(total: int) -> bool:
            gap = pins[total] - self._plain[total] - self._change(self._parts[total])
            return self._spread(gap, free[total], max(abs(pins[total]), abs(self._plain[total])))

        for _ in range(_MOST_ROUNDS):
            if not (unmet := [total for total in free if parts[total] and is_unmet(total)]):
                break
        else:
            raise self._contradiction(unmet[0], "the other assumptions leave its parts no room")
        for total, leaves in free.items():
            self.shared[leaves, self._column] = True
            if negative := self._negative(leaves):
                raise self._contradiction(total, f"that would make {negative} negative")

    def _spread(self, gap: float, rows: Sequence[int], size: float) -> bool:
        """Shares the gap among the rows in proportion. False if it is nothing beside `size`."""
        if abs(gap) <= _TOLERANCE * size:
            return False
        if rows:
            own = self._now[list(rows)]
            moved = own + gap * (np.abs(own) / np.abs(own).sum() if own.any() else 1 / len(own))
            self._now[list(rows)] = np.where(np.abs(moved) <= _TOLERANCE * size, 0, moved)
        return True

    def _negative(self, rows: Sequence[int]) -> str:
        return listed(
            [
                self._outlook.names[row]
                for row in rows
                if self._now[row] < 0 and self._outlook.never_negative[row]
            ]
        )

    def _lead_from(self, mirror: Mirror, before: Floats) -> None:
        """What is assumed of a mirror's own rows passes to the rows that it otherwise follows."""
        touched = list(set(self._movable(mirror.rows)) - set(self._free(mirror.rows)))
        if touched and (free := self._free(mirror.others)):
            gap = (self._now[touched] - before[touched]).sum()
            if not self._free(mirror.rows):
                gap = self._change(mirror.rows) - self._change(mirror.others)
            self._spread(gap, free, 0)
            self.shared[free, self._column] = True

    def _follow_mirrors(self) -> None:
        for mirror in self._outlook.mirrors:
            rows, free = self._movable(mirror.rows), self._free(mirror.rows)
            gap = self._change(mirror.others) - self._change(mirror.rows)
            is_stuck = self._spread(gap, free, np.abs(self._plain[rows]).sum()) and rows and not free
            if is_stuck or (negative := self._negative(self._movable([*rows, *mirror.others]))):
                cause = "they would no longer agree" if is_stuck else f"{negative} would be negative"
                raise InputError(
                    f"--assume cannot hold in {self._outlook.label(self._column)}: {mirror.total} has two "
                    f"breakdowns, and {cause}. Change or drop an assumption."
                )

    def _add_up(self) -> None:
        outlook, now, plain, pins = self._outlook, self._now, self._plain, self.pins[self._column]
        totals = np.array(outlook.summing.totals, dtype=int)
        changes = outlook.summing @ np.nan_to_num(now - plain)
        moved = np.maximum(plain[totals] + changes, np.where(outlook.never_negative[totals], 0, -np.inf))
        is_open = outlook.is_forecast[totals, self._column] & ~self.fixed[totals, self._column]
        now[totals[is_open]] = np.where(changes == 0, plain[totals], moved)[is_open]
        for total in totals[is_open].tolist() if pins else ():
            if (summed := self._sum_of_fixed_parts(outlook.names[total])) is not None:
                now[total], self.fixed[total, self._column] = summed, True

    def _contradiction(self, total: int, cause: str) -> InputError:
        name, label = self._outlook.names[total], self._outlook.label(self._column)
        return InputError(
            f"--assume fixes {name} at {self.pins[self._column][total]:,.10g} in {label}, but {cause}. "
            "Change or drop an assumption."
        )
