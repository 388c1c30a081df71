import pytest

from kahouadji_cli import InputError
from kahouadji_cli.models import registry
from kahouadji_cli.models.lineup import make_lineup


def test_groups_symbols_settings_and_case():
    models = registry.build(
        "HW, flat(power=0.5, 1, draws=9),♮3,arima(0, 1, 1)(0,1,1),hw", {"seed": "4", "draws": "7"}
    )
    assert list(models)[:2] == ["hw", "flat1(power=0.5,1,draws=9)"]
    assert list(models)[-2:] == ["natural3", "arima(0,1,1)(0,1,1)"]
    flat, natural, arima = (
        models["flat1(power=0.5,1,draws=9)"],
        models["natural3"],
        models["arima(0,1,1)(0,1,1)"],
    )
    assert (flat.family.power, flat.family.draws, flat.family.seed) == ((0.5, 1), 9, 4)
    assert (natural.member, natural.family.draws) == (18, 7)
    assert (arima.order, arima.seasonal) == ((0, 1, 1), (0, 1, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("arma", "Did you mean 'arima'"),
        ("", "No model was named"),
        ("arima(1,1", "paired brackets"),
        ("arima(1,1)", "3 whole numbers"),
        ("hw(alpha=1)", "has no settings"),
        ("hw(1)", "Cannot read the settings"),
        ("fuzzy-chen(interval=9)", "Did you mean 'intervals'"),
        ("fuzzy-chen(intervals=many)", "a whole number"),
        ("fuzzy-chen(low=nan)", "a number"),
        ("fuzzy-chen(intervals=3,intervals=4)", "twice"),
        ("k24(power=2)", "from 0 to 1"),
        ("k24(draws=99999999)", "from 1 to 100,000"),
        ("missing.py:f", "Cannot read the model file"),
        ("model.py", "Name the function"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        make_lineup(text)
