import os
import subprocess
import sys

HEADER = "from kahouadji_cli.models.compiling import compiled\n"


def run(folder, value, **environment):
    (folder / "callee.py").write_text(f"{HEADER}@compiled\ndef value():\n    return {value}\n")
    caller = folder / "caller.py"
    if not caller.exists():
        caller.write_text(
            f"{HEADER}from callee import value\n@compiled\ndef twice():\n    return 2 * value()\n"
        )
    script = "import caller; print(caller.twice(), sum(caller.twice.stats.cache_hits.values()))"
    inherited = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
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
