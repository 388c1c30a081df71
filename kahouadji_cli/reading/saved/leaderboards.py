"""A leaderboard that an earlier `benchmark` printed as CSV or JSON."""

import csv
import io
import json
from pathlib import Path

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import TASK_PREFIX, unguard_text
from kahouadji_cli.reading.files.decoding import decode, load_bytes


def read_saved_skills(path: Path) -> dict[tuple[str, str], float]:
    """Each skill, by task and model."""
    text = decode(load_bytes(path), None)[0]
    try:
        if text.lstrip().startswith("{"):
            saved = {(row["task"], row["model"]): float(row["skill"]) for row in json.loads(text)["tasks"]}
        else:
            saved = {
                (column.removeprefix(TASK_PREFIX), unguard_text(row["model"])): float(cell)
                for row in csv.DictReader(io.StringIO(text, newline=""))
                for column, cell in row.items()
                if column.startswith(TASK_PREFIX)
            }
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, csv.Error):
        saved = {}
    if not saved:
        raise InputError(
            f"{path} holds no leaderboard. Give what 'forecast benchmark' printed as CSV or JSON."
        )
    return saved
