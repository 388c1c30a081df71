"""What several kinds of result say alike."""

from collections.abc import Callable

import numpy as np

from kahouadji_cli.series import Floats

Label = Callable[[str], str]
"""How a model's name is shown."""
_NEAR_ZERO = 0.1


def first_of(shown: int, total: int, how: str) -> list[str]:
    return (
        [f"The first {shown:,} of {total:,} series are {how}; --series chooses others."]
        if shown < total
        else []
    )


def percent(share: float) -> str:
    return f"{share:.1%}" if abs(share) >= 0.001 else f"{100 * share:.1g}%"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.0995 else 2}f}"


def near_zero(actuals: Floats, error: float) -> bool:
    """Whether errors of this size mean nothing as percentages of these values.

    That is so where a value is below the error itself, and far below the others too.
    """
    sizes = np.abs(actuals[~np.isnan(actuals)])
    return not len(sizes) or bool(sizes.min() <= min(error, _NEAR_ZERO * sizes.mean()))
