"""The manual's examples are run, a page at a time, in an empty folder.

`sh` and `python` blocks are run. A block whose first line is `# name.ext` is a file for later blocks to use.
A `text` block straight after an `sh` block is its output, with `...` for what is left out.
"""

import os
import re
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)[^\n]*\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w-]+\.(?:py|toml|csv))\n")


def in_a_terminal(script):
    import pty

    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "80", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen(["bash", "-ec", script], stdout=theirs, env=environment) as shell:
        os.close(theirs)
        with suppress(OSError):
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    assert shell.returncode == 0, script
    return shown.decode()


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output, names = None, {}
    for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        shown, output = output, None
        if file := FILE_NAME.match(text):
            Path(file[1]).write_text(text[file.end() :], encoding="utf-8")
        elif kind == "sh":
            output = in_a_terminal(text)
        elif kind == "python":
            exec(text, names)
        elif kind == "text" and shown is not None:
            for part in text.split("..."):
                assert squeezed(part) in squeezed(shown)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "results/README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_command_reference_is_current():
    expected = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/commands.md").read_text(encoding="utf-8") == expected, (
        "Run: python docs/make_reference.py"
    )
