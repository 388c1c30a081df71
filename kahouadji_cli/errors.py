"""The errors that users are meant to see."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

_MOST_CHOICES_LISTED = 20


class InputError(ValueError):
    """Wrong usage or unusable input. The message names the cause and what to do."""


class FitError(Exception):
    """A model cannot forecast this history. Keep numbers out of the message: failures are counted by it."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest ones."""
    known = {choice.casefold(): choice for choice in choices}
    nearest = [known[match] for match in difflib.get_close_matches(name.casefold(), known, cutoff=0.5)]
    message = f"There is no {kind} {name!r}."
    if nearest:
        message += f" Did you mean {' or '.join(map(repr, nearest))}?"
    if known:
        listed = list(known.values())[:_MOST_CHOICES_LISTED]
        more = f" and {len(known) - len(listed):,} more" if len(known) > len(listed) else ""
        message += f" Choose from: {', '.join(listed)}{more}."
    return InputError(message)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra. In the project's folder, run: pip install \".[{extra}]\""
        ) from error
