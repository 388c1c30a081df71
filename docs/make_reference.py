"""Writes docs/commands.md from the commands' own --help. Run: python docs/make_reference.py"""

from pathlib import Path

from click.testing import CliRunner

from kahouadji_cli.cli.main import COMMANDS, forecast


def reference() -> str:
    parts = ["# Command reference", "Generated from `--help` by `python docs/make_reference.py`."]
    for words in [[], *([name] for name in COMMANDS)]:
        text = CliRunner().invoke(forecast, [*words, "--help"], terminal_width=100).stdout
        parts += [f"## {' '.join(['forecast', *words])}", f"```text\n{text}```"]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("commands.md").write_text(reference(), encoding="utf-8")
