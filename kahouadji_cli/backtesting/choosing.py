"""From the user's choice of models to the models themselves."""

from collections.abc import Mapping

import numpy as np

from kahouadji_cli.backtesting.run_options import EARLIER_AUTOS, ModelChoice
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models import registry
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.lineup import Lineup, make_lineup
from kahouadji_cli.names import is_k24

_NEEDING_K24 = ("power", "reading", "driver", "loss")
"""The others, draws and seed, have defaults, so it cannot be told whether the user gave them."""


def choose_models(choice: ModelChoice) -> Lineup:
    """Refuses an option that no chosen model would heed."""
    texts = {name: ",".join(map(str, np.atleast_1d(value))) for name, value in choice.k24_settings.items()}
    lineup = make_lineup(choice.models, texts)
    _check_k24_options(choice, lineup)
    if choice.earlier_auto is not None:
        lineup.models |= _earlier_autos(str(choice.earlier_auto), lineup.models)
    return lineup


def _earlier_autos(earlier: str, models: Mapping[str, Model]) -> dict[str, Model]:
    if earlier not in EARLIER_AUTOS:
        raise unknown("--auto model", earlier, EARLIER_AUTOS)
    if earlier == "structural":
        return {"auto": registry.build(earlier)[earlier]} if "auto" in models else {}
    from kahouadji_cli.models.auto.model import Auto

    return {name: model.as_in_version_0_2() for name, model in models.items() if isinstance(model, Auto)}


def _check_k24_options(choice: ModelChoice, lineup: Lineup) -> None:
    paths = [path[0] for name, model in lineup.models.items() if is_k24(name) and (path := model.fast_path())]
    given = [name for name in _NEEDING_K24 if name in choice.k24_settings] + ["hindsight"] * choice.hindsight
    if given and not paths:
        raise InputError(
            f"--{given[0]} is for the 24 models, and none of them is in --models. Add k24, or drop it."
        )
    if not choice.hindsight:
        return
    if any(is_k24(name) for each in lineup.combinations.values() for name in each.members):
        raise InputError("With --hindsight the 24 models see the future, and cannot be combined. Drop it.")
    if not all(path.can_peek() for path in paths):
        raise InputError(
            "--hindsight chooses the power itself, so it contradicts the power given. Drop one of them."
        )
