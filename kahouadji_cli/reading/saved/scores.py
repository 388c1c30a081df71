"""Scores that an earlier run printed as CSV or JSON."""

import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

from kahouadji_cli.errors import InputError
from kahouadji_cli.names import unguard_text
from kahouadji_cli.reading.files.decoding import decode, load_bytes


class SavedScores(NamedTuple):
    sae: dict[tuple[str, str], float]
    """By series and model."""
    version: str | None
    """Of the program that wrote them. CSV does not say."""


def read_saved_scores(path: Path) -> SavedScores:
    """The SAE that `--expect` is to match."""
    text, version = decode(load_bytes(path), None)[0], None
    try:
        if text.lstrip().startswith("{"):
            document = json.loads(text)
            saved = {(row["series"], row["model"]): float(row["sae"]) for row in document["scores"]}
            version = document.get("version")
        else:
            rows = csv.DictReader(io.StringIO(text, newline=""))
            saved = {}
            for row in rows:
                # With --by step, a series' SAE is spread over a row for each step.
                key = unguard_text(row["series"]), unguard_text(row["model"])
                saved[key] = float(row["sae"]) + (saved.get(key, 0) if "step" in row else 0)
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, csv.Error):
        saved = {}
    if not saved:
        raise InputError(
            f"{path} holds no scores. Give what an earlier run printed with --format csv or json."
        )
    return SavedScores(saved, version)
