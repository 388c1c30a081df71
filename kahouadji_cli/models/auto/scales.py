"""The scales on which a series is modelled. On logarithms, seasons and errors grow with the level."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.series import Floats

# A series with more zeros than this is intermittent. Roots and logarithms would forecast it far too low.
_MOST_ZEROS = 0.1
_SHIFT_FOR_ZEROS = 0.1
_LARGEST_EXPONENT = 100


@dataclass(frozen=True)
class Scale:
    """A power of (value + shift) / unit, counted from that of the series' first value. Power 0 is the log."""

    name: str
    power: float
    preference: float
    """The logarithm of its weight before any data are seen."""
    first: float
    unit: float
    shift: float = 0.0

    def apply(self, values: Floats) -> Floats:
        return self._bend(values) - self._bend(np.array(self.first))

    def undo(self, scaled: Floats) -> Floats:
        bent = scaled + self._bend(np.array(self.first))
        if self.power == 0:
            bent = np.exp(np.minimum(bent, _LARGEST_EXPONENT))
        elif self.power != 1:
            bent = np.maximum(bent, 0) ** (1 / self.power)
        return bent * self.unit - self.shift

    def log_slope(self, values: Floats) -> Floats:
        """The Jacobian, which makes likelihoods on different scales comparable."""
        if self.power == 1:
            return np.zeros(len(values))
        logarithms: Floats = np.log((values + self.shift) / self.unit)
        return (self.power - 1) * logarithms + float(np.log(self.power or 1))

    def compounding(self, levels: Floats) -> Floats:
        """What to take off future levels so that growth on logarithms goes on in a straight line."""
        growth = np.maximum(levels - levels[0], 0) if self.power == 0 else np.zeros(len(levels))
        return growth - np.log1p(growth)

    def _bend(self, values: Floats) -> Floats:
        sizes = (values + self.shift) / self.unit
        return sizes**self.power if self.power else np.log(sizes)


def scales_for(values: Floats) -> list[Scale]:
    """`values` has no gaps and is not constant."""
    first, unit = float(values[0]), float(np.abs(values).mean())
    plain = Scale("the values", 1, 0, first, unit)
    if values.min() < 0 or np.mean(values == 0) > _MOST_ZEROS:
        return [plain]
    shift = _SHIFT_FOR_ZEROS * unit if values.min() == 0 else 0.0
    return [
        Scale("logarithms", 0, 1, first, unit, shift),
        Scale("square roots", 0.5, 0.5, first, unit, shift),
        plain,
    ]
