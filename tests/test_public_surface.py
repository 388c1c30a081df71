"""What users' scripts are written against. Add to these lists; never rename, reorder or remove."""

import inspect
import json
from pathlib import Path

import pytest

import kahouadji_cli
from kahouadji_cli.cli.main import forecast as commands
from kahouadji_cli.models import registry
from kahouadji_cli.models.settings import settings_of

READING = (
    "period sheet encoding delimiter decimal missing header-row layout label-column key-column value-column "
    "keep-totals labels date-order terms year-type aggregate student-column add-total subtotals absent "
    "unfinished"
)
RUNNING = (
    "series models horizon window power reading draws seed loss driver structure sum continues reconcile "
    "format jobs scheduler config allow-code auto abnormal regressor holidays"
)
SCORING = (
    "against scores significance all-tables format report workbook title gate margin expect tolerance "
    "allow-failures metric weights by"
)
OPTIONS = {
    "backtest": f"{READING} {RUNNING} {SCORING} initial step origins hindsight "
    "timing level forecasts fits plot resume",
    "predict": f"{READING} {RUNNING} level all-tables report plot workbook title assume derive target resume",
    "audit": f"{READING} {RUNNING} initial step origins hindsight",
    "score": f"{READING} {SCORING} series models history config structure sum regressor continues "
    "abnormal derive",
    "diagnose": f"{READING} series transform models validation horizon lags all-tables format report "
    "plot config",
    "benchmark": "models against metric auto timing format report workbook title plot gate margin expect "
    "tolerance allow-failures allow-code jobs scheduler resume",
    "read": f"{READING} series regressor format all-tables structure sum continues config",
    "reproduce": "list out data check allow-code jobs",
    "models": "format",
    "datasets": "format",
}
SETTINGS = {
    **{
        f"{family}{criterion}": "power draws seed loss driver window order length reading average"
        for family in ("sharp", "flat", "natural")
        for criterion in range(1, 9)
    },
    **dict.fromkeys("hw naive snaive pmdarima local-level structural".split(), ""),
    **dict.fromkeys("fuzzy-chen fuzzy-weighted fuzzy-fourier".split(), "intervals low high order"),
    "arima": "order seasonal constant",
    "ets": "trend",
    **{"croston": "variant alpha", "tsb": "alpha_d alpha_p", "adida": "", "imapa": ""},
    "damped": "form alpha gamma phi",
    "holt": "alpha gamma",
    "ses": "alpha",
    "theta": "test",
    "cohort": "years",
    "auto": "find pool without",
    "chronos": "model revision",
}
PARAMETERS = {
    "read": "source series",
    "backtest": "source models jobs scheduler",
    "predict": "source models level jobs scheduler",
    "score": "forecasts against history significance",
    "compare": "forecasts against history metric weights by gate margin allow_failures",
    "batch_model": "function independent",
}
SCORES = (
    "series,model,n,sae,sse,mae,rmse,mape,smape,mase,failures,hindsight,closest,closest_hw,closest_vs_hw,years,"
    "yearly,yearly_hw,yearly_vs_hw"
)
HEADERS = {
    "backtest alabama --models hw,naive": SCORES,
    "backtest alabama --models hw,naive --level 80 --significance": f"{SCORES},coverage_80,winkler_80,"
    "dm_vs_hw,p_vs_hw,mcs_p",
    "predict alabama": "unique_id,ds,auto,auto-lo-80,auto-hi-80,auto-lo-95,auto-hi-95",
    "audit alabama --models naive": "series,model,result,origins,moved,first_moved,hindsight,opened",
    "diagnose alabama": "series,table,of,at,measure,value",
    "benchmark papers": "model,skill,skill_lo,skill_hi,win_rate,win_rate_lo,win_rate_hi,failures,"
    "failed_tasks,hindsight,skill_on_neiu,skill_on_airline,skill_on_retail,skill_on_alabama,skill_on_homes",
    "models": "model,description",
    "models arima": "setting,default,meaning",
    "datasets": "name,description,source",
    "datasets neiu": "series,alias,first,last,n,season_length",
}
JSON_FIELDS = {
    "backtest": "seed protocol skipped hindsight verdict verdict_p gates summary scores",
    "predict": "seed skipped models targets predictions",
    "audit": "verdict findings",
    "diagnose": "diagnoses",
}


def test_names_and_parameters():
    assert kahouadji_cli.__all__ == [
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
    assert issubclass(kahouadji_cli.InputError, ValueError)
    for name, pinned in PARAMETERS.items():
        parameters = list(inspect.signature(getattr(kahouadji_cli, name)).parameters)
        assert parameters[: len(pinned.split())] == pinned.split()


def test_keyword_options():
    reading = READING.replace("-column", "-columns").replace("-", "_").replace("nt_columns", "nt_column")
    running = "series horizon window level power draws seed loss driver structure sums continues reconcile"
    unset = dict.fromkeys(f"{reading} {running}".split()) | {
        "keep_totals": False,
        "add_total": False,
        "subtotals": False,
        "unfinished": False,
    }
    assert len(kahouadji_cli.backtest("alabama", "naive", initial=20, step=1, hindsight=False, **unset)) == 2
    assert list(kahouadji_cli.predict("alabama", "naive", **unset)) == ["unique_id", "ds", "naive"]
    assert list(kahouadji_cli.read("alabama")) == ["unique_id", "ds", "y"]
    with pytest.raises(kahouadji_cli.InputError, match="Did you mean 'horizon'"):
        kahouadji_cli.backtest("alabama", horizn=1)


@pytest.mark.parametrize("command", commands.commands)
def test_options(command):
    found = {
        flag[2:] for each in commands.commands[command].params for flag in each.opts if flag.startswith("--")
    }
    assert found == set(OPTIONS[command].split())


def test_commands_models_and_settings():
    assert commands.commands.keys() == OPTIONS.keys()
    assert list(registry.GROUPS) == ["k24", "sharp", "flat", "natural"]
    assert {
        name: " ".join(settings_of(registry.settings_class(name))) for name in registry.MODELS
    } == SETTINGS


@pytest.mark.parametrize("line", HEADERS)
def test_csv_columns(line, forecast):
    assert forecast(*line.split(), "--format", "csv").stdout.splitlines()[0] == HEADERS[line]


def test_file_columns(forecast):
    forecast(
        *"backtest alabama --models hw,flat1 --hindsight --level 80 --forecasts a.csv --fits b.csv".split()
    )
    assert [Path(name).read_text().splitlines()[0] for name in ("a.csv", "b.csv")] == [
        "unique_id,ds,cutoff,y,hw,hw-lo-80,hw-hi-80,flat1,flat1-lo-80,flat1-hi-80,hindsight",
        "unique_id,cutoff,model,fit",
    ]


@pytest.mark.parametrize("command", JSON_FIELDS)
def test_json_fields(command, forecast):
    document = json.loads(forecast(command, "alabama", "--format", "json").stdout)
    assert document.keys() >= {
        *"format_version version command options data_sha256".split(),
        *JSON_FIELDS[command].split(),
    }
