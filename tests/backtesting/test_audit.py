"""The audit of outside code. Each audit starts five processes or more, so one audit takes many models."""

import shutil
from pathlib import Path

import pytest

HONEST = """
import numpy as np
fits = []

def refits_now_and_then(history, horizon):
    fits.append(history.mean() if len(fits) % 3 == 0 else fits[-1])
    return [fits[-1]] * horizon

def reads_another_file(history, horizon):
    return [history[-1] * float(open("weight.txt").read())] * horizon

def reads_a_copy(history, horizon):
    open("copy.csv").close()
    return [history[-1]] * horizon

def recites(history, horizon):
    return [5, 3, 1, 6, 3, 2, 7, 5, 2, 9, 5, 3, 9, 7, 4][len(history) :][:horizon]

def reads_late(history, horizon):
    if len(history) > 8:
        np.loadtxt("data.csv", dtype=str, delimiter=",")
    return [history[-1]] * horizon
"""
AT_IMPORT = """
lines = open("data.csv").readlines()
def scaled(history, horizon):
    return [history[-1] + len(lines)] * horizon
"""
ON_DISK = """
import os
import numpy as np
def cached(history, horizon):
    if not os.path.exists("fit.npy") or len(history) >= len(np.load("fit.npy")):
        np.save("fit.npy", history)
    return [np.load("fit.npy")[-1]] * horizon
"""


@pytest.fixture
def files(forecast, write_series):
    shutil.copy(write_series({"a": [5, 3, 1, 6, 3, 2, 7, 5, 2, 9, 5, 3, 9, 7, 4]}), "copy.csv")
    for name, text in {"m.py": HONEST, "early.py": AT_IMPORT, "disk.py": ON_DISK, "weight.txt": "1"}.items():
        Path(name).write_text(text)


def test_a_model_that_opens_the_source_leaks_and_one_with_a_memory_does_not(forecast, files):
    models = (
        "m.py:refits_now_and_then,m.py:reads_another_file,m.py:reads_a_copy,m.py:reads_late,early.py:scaled,"
        "mean(naive,scaled),best(naive,refits_now_and_then),m.py:recites"
    )
    result = forecast("audit", "data.csv", "--models", models, "--format", "csv", status=1)
    assert [(row["result"], row["opened"]) for row in result.rows()] == [
        ("clean", ""),
        ("clean", ""),
        ("leaks", "copy.csv (a copy of data.csv)"),
        *[("leaks", "data.csv")] * 3,
        ("clean", ""),
        ("leaks", ""),
    ]
    assert "LEAK: scaled opened data.csv" in result.stderr and "cannot see" in result.stderr
    assert "No leak found" not in result.stderr


def test_a_memory_that_outlasts_the_process_leaks(forecast, files):
    """A second backtest would start with the first one's last fit."""
    said = forecast("audit", "data.csv", "--models", "disk.py:cached", status=1).stdout
    assert "LEAK: the forecasts of cached depend on data after their origin" in said
