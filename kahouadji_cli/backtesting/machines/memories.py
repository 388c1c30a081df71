"""A function that the API is handed lives on after the run, and so does whatever it has kept."""

import logging
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from kahouadji_cli.backtesting.resuming.key import state_of
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.outside.batch import UsersModel
from kahouadji_cli.models.outside.loading import GivenCode, forget_loaded_code

_log = logging.getLogger(__name__)

_left_in: "weakref.WeakKeyDictionary[Any, bytes]" = weakref.WeakKeyDictionary()
"""For each function that changed during a run: the digest of its state afterwards."""


@contextmanager
def guarding_memories(models: Mapping[str, Model]) -> Iterator[None]:
    """After this block files are loaded afresh. A function that was handed over can only be warned of."""
    codes = [own.code for model in models.values() if isinstance(own := model.unwrap(), UsersModel)]
    given = [code for code in codes if isinstance(code, GivenCode) and callable(code.given) and code.owner]
    before = list(map(state_of, given))
    for code, state in zip(given, before, strict=True):
        # Not every callable can be hashed, or weakly referred to.
        with suppress(TypeError):
            if state and _left_in.get(code.given) == state:
                _log.warning(
                    "%s still holds what it kept in an earlier run, which may be this run's future. "
                    "Make it anew, or name it as file.py:function, which is loaded afresh for each run.",
                    code.label,
                )
    try:
        yield
    finally:
        forget_loaded_code()
        for code, state in zip(given, before, strict=True):
            with suppress(TypeError):
                if (after := state_of(code)) and after != state:
                    _left_in[code.given] = after
