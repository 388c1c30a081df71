"""Scores that an earlier run printed as CSV or JSON."""

import csv
import io
import json
from pathlib import Path

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import unguard_text
from kahouadji_cli.reading.files.decoding import decode, load_bytes


def read_saved_sae(path: Path) -> dict[tuple[str, str], float]:
    """By series and model."""
    text = decode(load_bytes(path), None)[0]
    try:
        if text.lstrip().startswith("{"):
            saved = {(row["series"], row["model"]): float(row["sae"]) for row in json.loads(text)["scores"]}
        else:
            rows = csv.DictReader(io.StringIO(text, newline=""))
            saved = {
                (unguard_text(row["series"]), unguard_text(row["model"])): float(row["sae"]) for row in rows
            }
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, csv.Error):
        saved = {}
    if not saved:
        raise InputError(
            f"{path} holds no scores. Give what an earlier run printed with --format csv or json."
        )
    return saved
