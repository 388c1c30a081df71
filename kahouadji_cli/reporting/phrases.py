"""What several kinds of result say alike."""

from collections.abc import Callable

Label = Callable[[str], str]
"""How a model's name is shown."""


def first_of(shown: int, total: int, how: str) -> list[str]:
    return (
        [f"The first {shown:,} of {total:,} series are {how}; --series chooses others."]
        if shown < total
        else []
    )


def percent(share: float) -> str:
    return f"{share:.1%}" if abs(share) >= 0.001 else f"{100 * share:.1g}%"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}" if p_value < 0.1 else f"p = {p_value:.2f}"
