"""The errors that users are meant to see."""

import difflib
import errno
import importlib
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

_MOST_CHOICES_LISTED = 20
_LONGEST_DETAIL = 200
_OUT_OF_MEMORY = ("can't allocate memory", "cannot allocate memory", "out of memory", "std::bad_alloc")
"""PyTorch and other native libraries say these in a RuntimeError."""
_NO_SHARED_LIBRARY = ("cannot open shared object", "library not loaded", "could not find module")
_NO_MEMORY = "there is not enough memory", "Close other programs, or try --jobs 1, fewer series or a --window"
_NO_SPACE = "the disk is full", "Free some space"
_NO_HANDLES = "too many files are open", "Raise the limit (ulimit -n), or try --jobs 1"
_NO_LIBRARY = "a library is missing or broken", "Install it wherever the models run"
_NO_COMPILER = "numba could not compile", "Correct the code if it is your own, or else reinstall numba"
_MISMATCH = (
    "an installed library is not as this program expects",
    "Reinstall with `pip install -c constraints.txt .`, which has the versions that we test",
)
_BY_ERRNO = {
    errno.ENOMEM: _NO_MEMORY,
    errno.ENOSPC: _NO_SPACE,
    errno.EDQUOT: _NO_SPACE,
    errno.EMFILE: _NO_HANDLES,
    errno.ENFILE: _NO_HANDLES,
    errno.EIO: ("the disk cannot be read or written", "Check it"),
    errno.EROFS: ("the disk is read-only", "Run from a folder that can be written"),
}


class InputError(ValueError):
    """Wrong usage or unusable input. The message names the cause and what to do."""


class FitError(Exception):
    """A model cannot forecast this history. Keep numbers out of the message: failures are counted by it."""


class MachineError(InputError):
    """The machine or the installation is at fault. The run stops: a fallback would be a false score."""


def stop_if_machine_fault(error: BaseException, doing: str) -> None:
    """Call this first wherever errors of every kind are caught. `doing` is such as "Fitting a model"."""
    cause: BaseException | None = error
    seen = set()
    while cause is not None and id(cause) not in seen:
        if isinstance(cause, MachineError):
            raise cause
        if fault := _machine_fault(cause):
            raise _stop(doing, fault, cause) from error
        seen.add(id(cause))
        cause = cause.__cause__


def in_brief(error: BaseException) -> str:
    """An error's kind and message, on one line of bounded length."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:_LONGEST_DETAIL]


def _machine_fault(error: BaseException) -> tuple[str, str] | None:
    """The cause and the remedy."""
    said = str(error).lower()
    if isinstance(error, MemoryError) or (
        isinstance(error, RuntimeError) and any(words in said for words in _OUT_OF_MEMORY)
    ):
        return _NO_MEMORY
    if isinstance(error, ImportError):
        return _NO_LIBRARY
    if isinstance(error, OSError):
        is_library = any(words in said for words in _NO_SHARED_LIBRARY)
        return _NO_LIBRARY if is_library else _BY_ERRNO.get(error.errno or 0)
    # By name, since importing numba to ask would cost a second.
    modules = [*_modules_passed(error), *(kind.__module__ for kind in type(error).__mro__)]
    return _NO_COMPILER if any(name.partition(".")[0] in ("numba", "llvmlite") for name in modules) else None


def stop_if_library_mismatch(error: BaseException, doing: str) -> None:
    """No data make our own models call a function wrongly. Users' models may, and that is their failure."""
    if not isinstance(error, TypeError | AttributeError | NameError):
        return
    modules = _modules_passed(error)
    is_ours = all(name.startswith(f"{__package__}.") for name in modules[:2])
    if is_ours and not any(name.startswith(f"{__package__}.models.outside") for name in modules):
        raise _stop(doing, _MISMATCH, error) from error


def _stop(doing: str, fault: tuple[str, str], cause: BaseException) -> MachineError:
    return MachineError(
        f"{doing} stopped, because {fault[0]} ({in_brief(cause)}). {fault[1]}, and run again."
    )


def _modules_passed(error: BaseException) -> list[str]:
    """From where the error was caught to where it was raised."""
    return [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]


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
        raise MachineError(
            f"{purpose} needs the '{extra}' extra. In the project's folder, run: pip install \".[{extra}]\""
        ) from error


@contextmanager
def naming_task(name: str) -> Iterator[None]:
    """A refusal inside this says which task of a suite it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Task {name!r}: {error}") from None
