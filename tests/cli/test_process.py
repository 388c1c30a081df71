"""What only a real process shows: signals, pipes, encodings and imports."""

import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "kahouadji_cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes and terminals")


def run(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *arguments], capture_output=True, env=os.environ | environment, check=True
    )


@pytest.mark.parametrize("arguments", [["--help"], ["backtest", "--help"], ["backtest", "--wrong"]])
def test_help_and_usage_errors_import_nothing_heavy(arguments):
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in imported and not imported & {"numpy", "rich", "pandas", "numba"}


def test_a_default_backtest_imports_no_slow_library():
    result = run("backtest", "neiu", "--series", "X1", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}
    assert "numba" in imported and not imported & {
        "pandas",
        "statsmodels",
        "arch",
        "matplotlib",
        "scipy.stats",
    }


@pytest.mark.parametrize("format", ["table", "markdown"])
def test_a_console_that_is_not_utf8(format):
    text = run(
        "backtest", "alabama", "--models", "sharp1,hw", "--format", format, PYTHONIOENCODING="ascii"
    ).stdout.decode("ascii")
    assert "sharp1" in text and "\\u" not in text


def test_shell_completion():
    words = {
        "_FORECAST_COMPLETE": "bash_complete",
        "COMP_WORDS": "forecast backtest --hin",
        "COMP_CWORD": "2",
    }
    assert run(**words).stdout.decode().split() == ["plain,--hindsight"]


@posix_only
@pytest.mark.parametrize("format", ["table", "markdown", "csv"])
def test_a_closed_pipe_is_quiet(format):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["backtest", "alabama", "--models", "naive", "--format", format]
    result = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert result.returncode == 141 and "Error" not in result.stderr


@posix_only
def test_ctrl_c_is_quiet_and_leaves_the_old_file(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef slow(history, horizon):\n    print('busy', flush=True)\n    time.sleep(60)\n"
    )
    (tmp_path / "f.csv").write_text("old")
    arguments = ["backtest", "alabama", "--models", "slow.py:slow", "--forecasts", "f.csv"]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A job started in the background would otherwise inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "busy\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("", 130)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f.csv", "slow.py"]
    assert (tmp_path / "f.csv").read_text() == "old"


@posix_only
@pytest.mark.parametrize(("environment", "styled"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_a_terminal_gets_a_table_styled_unless_told_not(environment, styled):
    import pty

    ours, theirs = pty.openpty()
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    arguments = ["backtest", "alabama", "--models", "naive"]
    subprocess.run(
        [*COMMAND, *arguments], stdout=theirs, env=inherited | environment | {"TERM": "xterm"}, check=True
    )
    text = os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)
    assert b"naive" in text and b"|" not in text
    assert (b"\x1b[" in text) == styled


@posix_only
@pytest.mark.parametrize("module", ["typing", "click", "numpy", "numba"])
def test_ctrl_c_during_an_import_is_quiet(module):
    script = (
        "import os, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "class Interrupt:\n"
        "    def find_spec(self, name, *_):\n"
        f"        if name == {module!r}:\n"
        "            try: os.kill(os.getpid(), signal.SIGINT)\n"
        "            except BaseException as error: raise ImportError from error\n"
        "sys.meta_path.insert(0, Interrupt())\n"
        "from kahouadji_cli.__main__ import main\n"
        "main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", script, "backtest", "neiu"], capture_output=True, text=True
    )
    assert result.returncode == 130 and "Traceback" not in result.stderr and not result.stdout
