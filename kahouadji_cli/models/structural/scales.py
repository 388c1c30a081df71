"""The scales on which a series is modelled. On logarithms, seasons and errors grow with the level."""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.series import Floats

ROUNDING = 1e-12
"""A difference below this share of the series' size counts as none."""

# A series with more zeros than this is intermittent. Roots and logarithms would forecast it far too low.
_MOST_ZEROS = 0.1
_SHIFT_FOR_ZEROS = 0.1
_LARGEST_EXPONENT = 100


@dataclass(frozen=True)
class Scale:
    """A power of a value's size, (value + shift) / unit. Power 0 is the logarithm.

    The first value is put at 0, where the filter's level starts.
    """

    name: str
    power: float
    preference: float
    """The logarithm of its weight before any data are seen."""
    first: float
    unit: float
    shift: float = 0.0

    def apply(self, values: Floats) -> Floats:
        return self.transform(self._sizes(values))

    def undo(self, scaled: Floats) -> Floats:
        return self.back_transform(scaled) * self.unit - self.shift

    def transform(self, sizes: Floats) -> Floats:
        return self._raise(sizes) - self._start()

    def back_transform(self, scaled: Floats) -> Floats:
        raised = scaled + self._start()
        if self.power == 0:
            return np.exp(np.clip(raised, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        return raised if self.power == 1 else np.maximum(raised, 0) ** (1 / self.power)

    def log_slope(self, values: Floats) -> Floats:
        """The Jacobian, which makes likelihoods on different scales comparable."""
        if self.power == 1:
            return np.zeros(len(values))
        logarithms: Floats = np.log(self._sizes(values))
        return (self.power - 1) * logarithms + float(np.log(self.power or 1))

    def _sizes(self, values: Floats) -> Floats:
        return (values + self.shift) / self.unit

    def _raise(self, sizes: Floats) -> Floats:
        return sizes**self.power if self.power else np.log(sizes)

    def _start(self) -> Floats:
        return self._raise(self._sizes(np.array(self.first)))


def scales_for(values: Floats) -> list[Scale]:
    """`values` has no gaps and is not constant. The plain scale comes last."""
    first, unit = float(values[0]), float(np.abs(values).mean())
    plain = Scale("the values", 1, 0, first, unit)
    zeros = np.mean(values / unit < ROUNDING)
    if values.min() < 0 or zeros > _MOST_ZEROS:
        return [plain]
    shift = _SHIFT_FOR_ZEROS * unit if zeros else 0.0
    logarithms = Scale("logarithms", 0, 1, first, unit, shift)
    return [logarithms, Scale("square roots", 0.5, 0.5, first, unit, shift), plain]
