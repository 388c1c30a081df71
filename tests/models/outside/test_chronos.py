"""Those that take `tiny` run the real amazon/chronos-bolt-tiny, and download it once (35 MB)."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kahouadji_cli
from kahouadji_cli.models.base import History
from kahouadji_cli.models.outside import chronos
from kahouadji_cli.models.outside.chronos import Chronos

NAME = "amazon/chronos-bolt-tiny"
TINY = f"chronos(model={NAME})"


@pytest.fixture
def tiny():
    return pytest.importorskip("chronos", reason="needs the 'pretrained' extra")


@pytest.fixture
def without_the_extra(monkeypatch):
    chronos._load.cache_clear()
    monkeypatch.setitem(sys.modules, "chronos", None)


@pytest.mark.parametrize("command", ["backtest", "predict", "audit"])
def test_without_the_extra_it_stops_with_the_remedy(forecast, without_the_extra, command):
    result = forecast(command, "alabama", "--models", "naive,chronos", status=2)
    assert 'pip install ".[pretrained]"' in result.stderr
    assert result.stdout == ""


def test_it_is_explained_without_the_extra(forecast, without_the_extra):
    assert "no audit can see" in " ".join(forecast("models", "chronos").stdout.split())


@pytest.mark.parametrize("models", ["chronos", "naive, Chronos (model=someone/else)"])
def test_a_config_file_cannot_start_a_download_unasked(forecast, without_the_extra, models):
    Path("run.toml").write_text(f'source = "alabama"\nmodels = "{models}"\n')
    assert "--allow-code" in forecast("backtest", "--config", "run.toml", status=2).stderr
    assert "pretrained" in forecast("backtest", "--config", "run.toml", "--allow-code", status=2).stderr


def test_it_gives_the_librarys_median_and_quantiles(tiny, paper_series):
    import torch

    values = paper_series["X3"].values
    pipeline = tiny.BaseChronosPipeline.from_pretrained(NAME)
    expected = pipeline.predict_quantiles(torch.tensor(values)[None], 3, [0.5, 0.1, 0.9])[0][0].numpy()
    table = kahouadji_cli.predict("neiu", TINY, series="X3", level=[80, 95])
    assert_allclose(table.iloc[:, 2:5], expected, rtol=1e-5)  # Single precision.
    # The library itself would repeat its 80% bounds, the widest that this model was trained on.
    assert (table[f"{TINY}-hi-95"] > table[f"{TINY}-hi-80"]).all()


def test_a_forecast_does_not_depend_on_its_batch_and_the_model_loads_once(tiny):
    chronos._load.cache_clear()
    together = kahouadji_cli.backtest("neiu", TINY, initial=42, level=80)
    alone = kahouadji_cli.backtest("neiu", TINY, initial=42, level=80, series="grad_new")
    assert alone.equals(together.query("unique_id == 'grad_new'").reset_index(drop=True))
    assert all(counts == {TINY: 0} for counts in together.attrs["failures"].values())
    assert chronos._load.cache_info().misses == 1


def test_the_audit_finds_no_leak(tiny, forecast):
    rows = forecast("audit", "neiu", "--models", TINY, "--initial", 48, "--format", "csv").rows()
    assert [row["result"] for row in rows] == ["clean"] * 18


def test_awkward_histories(tiny, paper_series):
    def mean(values, missing=None):
        return Chronos(NAME).forecast(History(values, 3, missing), 3).mean

    values, gap = paper_series["X3"].values, np.arange(54) == 50
    assert mean(np.full(9, 40.0)).tolist() == [40] * 3
    for unit in 1e-60, 1e60:
        assert_allclose(mean(values * unit) / unit, mean(values), rtol=1e-4)  # Single precision.
    assert mean(values, gap).tolist() == mean(np.where(gap, 0, values), gap).tolist()
    assert np.isfinite(mean(np.resize(values, 5000))).all()


def test_from_a_folder(tiny, tmp_path):
    shutil.copytree(chronos._folder(NAME), tmp_path / "weights")
    table = kahouadji_cli.predict("alabama", [TINY, f"chronos(model={tmp_path / 'weights'})"], level=[])
    assert table.iloc[0, 2] == table.iloc[0, 3]


def test_json_records_the_revision_and_a_setting_pins_it(tiny, forecast, tmp_path):
    from huggingface_hub import HfApi

    def revisions(model, status=0):
        result = forecast(
            "backtest", "alabama", "--initial", 21, "--models", model, "--format", "json", status=status
        )
        return result.stderr if status else list(json.loads(result.stdout)["revisions"].values())

    (commit,) = revisions(TINY)
    assert commit == HfApi().model_info(NAME, revision=commit).sha
    assert revisions(f"chronos(model={NAME},revision={commit})") == [commit]
    assert "Cannot load the weights" in revisions(f"chronos(model={NAME},revision={'0' * 40})", status=2)
    shutil.copytree(chronos._folder(NAME), "weights")
    (digest,) = revisions("chronos(model=weights)")
    with Path("weights/config.json").open("a") as file:
        file.write(" ")
    assert "its revision is" in revisions(f"chronos(model=weights,revision={digest})", status=2)


def test_a_revision_is_no_path(forecast):
    assert (
        "no commit" in forecast("predict", "alabama", "--models", "chronos(revision=../x)", status=2).stderr
    )


def test_a_model_that_draws_paths_gives_the_same_answer_each_time(tiny, tmp_path):
    """The first Chronos' design, with untrained weights."""
    from transformers import T5Config, T5ForConditionalGeneration

    config = T5Config(vocab_size=64, d_model=8, d_kv=4, d_ff=8, num_layers=1, decoder_start_token_id=0)
    config.chronos_config = {
        "tokenizer_class": "MeanScaleUniformBins",
        "tokenizer_kwargs": {"low_limit": 0.5, "high_limit": 2},
        "model_type": "seq2seq",
        "use_eos_token": True,
        **{"context_length": 16, "prediction_length": 4, "n_tokens": 64, "n_special_tokens": 2},
        **{
            "pad_token_id": 0,
            "eos_token_id": 1,
            "num_samples": 20,
            "temperature": 1.0,
            "top_k": 50,
            "top_p": 1.0,
        },
    }
    T5ForConditionalGeneration(config).save_pretrained(tmp_path)
    first, second = (
        kahouadji_cli.backtest("alabama", f"chronos(model={tmp_path})", initial=20, level=80)
        for _ in range(2)
    )
    assert first.equals(second)
    assert not any(first.attrs["failures"]["enrollment"].values())
    assert (first.iloc[:, 5] < first.iloc[:, 6]).all()


@pytest.mark.parametrize("model", ["./absent", "empty", "damaged", "s3://bucket/model"])
def test_without_the_weights_it_stops_with_the_remedy(tiny, forecast, model):
    Path("empty").mkdir()
    Path(shutil.copytree(chronos._folder(NAME), "damaged"), "model.safetensors").write_bytes(b"damaged")
    result = forecast("backtest", "alabama", "--models", f"chronos(model={model})", status=2)
    assert f"Cannot load the weights of {model}" in result.stderr
    assert "chronos(model=FOLDER)" in result.stderr
