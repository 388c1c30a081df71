import os
import subprocess
import sys

import pytest

HEADER = "from kahouadji_cli.models.compiling import compiled\n"


def run(folder, value, prelude="", **environment):
    (folder / "callee.py").write_text(f"{HEADER}@compiled\ndef value():\n    return {value}\n")
    caller = folder / "caller.py"
    if not caller.exists():
        caller.write_text(
            f"{HEADER}from callee import value\n@compiled\ndef twice():\n    return 2 * value()\n"
        )
    script = f"{prelude}\nimport caller; print(caller.twice(), sum(caller.twice.stats.cache_hits.values()))"
    inherited = os.environ | {"NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", script]
    return subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    ).stdout.split()


def test_the_cache_is_used_but_never_holds_a_stale_callee(tmp_path):
    assert [run(tmp_path, 1), run(tmp_path, 1), run(tmp_path, 30)] == [["2", "0"], ["2", "1"], ["60", "0"]]


def test_runs_where_no_cache_can_be_written(tmp_path):
    # A file in a folder's place stops even root.
    blocked = tmp_path / "__pycache__"
    blocked.write_text("")
    assert run(tmp_path, 1, XDG_CACHE_HOME=str(blocked)) == ["2", "0"]


OTHER_NUMBAS = {
    "a later release": "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))",
    "a module has moved": "import sys; sys.modules['kahouadji_cli.models.compiling.cache'] = None",
    "a method has changed": "from kahouadji_cli.models.compiling import dispatchers\n"
    "dispatchers._Root._optimize_final_module = lambda self: self.absent",
}


@pytest.mark.parametrize("change", OTHER_NUMBAS)
def test_other_internals_of_numba_fall_back_to_its_own_compiler_and_cache(tmp_path, change):
    prelude = OTHER_NUMBAS[change]
    assert [run(tmp_path, 1, prelude)[0], run(tmp_path, 30, prelude)[0]] == ["2", "60"]
    # Only numba's own cache has an index.
    assert list((tmp_path / "__pycache__").rglob("caller*.nbi"))


def cached_files(folder):
    files = list((folder / "__pycache__").rglob("*.nbc"))
    assert files
    return files


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "a block of zeros": lambda data: data[:600] + bytes(400) + data[1000:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_made_again(tmp_path, damage):
    run(tmp_path, 1)
    for path in cached_files(tmp_path):
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [run(tmp_path, 1), run(tmp_path, 1)] == [["2", "0"], ["2", "1"]]


def test_runs_where_the_cached_files_can_be_neither_read_nor_replaced(tmp_path):
    run(tmp_path, 1)
    for path in cached_files(tmp_path):
        path.unlink()
        path.mkdir()
    before = sorted(tmp_path.rglob("*"))
    assert run(tmp_path, 1) == ["2", "0"]
    assert sorted(tmp_path.rglob("*")) == before


def first_run(cache, *options):
    """Its output and notes, and the packages whose functions the main process compiled itself."""
    script = (
        "import sys; from numba.core import event; from kahouadji_cli.cli.main import forecast\n"
        "with event.install_recorder('numba:compile') as record:\n"
        "    forecast(sys.argv[1:], standalone_mode=False)\n"
        "print({each.data['dispatcher'].py_func.__module__ for _, each in record.buffer}, file=sys.stderr)"
    )
    command = [sys.executable, "-c", script, "backtest", "alabama", "--models", "ses,hw", *options]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def test_a_first_run_says_why_it_waits_and_shares_the_compiling(tmp_path):
    first, second = (first_run(tmp_path, "--jobs", "2", "--format", "csv") for _ in range(2))
    assert first.stderr.count("Compiling the models") == 1
    assert "models.smoothing" in first.stderr
    assert "models.holt_winters" not in first.stderr
    assert "Compiling" not in second.stderr
    assert first.stdout == second.stdout
