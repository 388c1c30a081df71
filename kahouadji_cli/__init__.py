"""Find out which forecasting method you can trust on your series.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

# Not even typing is imported: this runs before the command line can take over Ctrl-C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from kahouadji_cli.api import Comparison, backtest, compare, predict, read, score
    from kahouadji_cli.errors import InputError
    from kahouadji_cli.models.outside.marks import batch_model, frame_model

__version__ = "0.3.0"
__all__ = [
    "Comparison",
    "InputError",
    "backtest",
    "batch_model",
    "compare",
    "frame_model",
    "predict",
    "read",
    "score",
]


def __getattr__(name: str) -> "Any":
    """The API needs pandas, which the command line starts faster without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "InputError":
        from kahouadji_cli.errors import InputError

        return InputError
    if name in ("batch_model", "frame_model"):
        from kahouadji_cli.models.outside import marks

        return getattr(marks, name)
    from kahouadji_cli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
