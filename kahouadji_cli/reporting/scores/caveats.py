"""What a reader must know before trusting an average over series, in sentences."""

import numpy as np

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.wording import listed

_MOSTLY_ZERO_SERIES = 0.25
"""The share of the weight on mostly-zero series at which they can sway an average."""
_NOTABLE, _FEW = 0.05, 3
"""Outliers are worth a sentence if so few of them would move the log of the average by so much."""


def error_noun(board: Scoreboard) -> str:
    """What a sentence calls the figure that is compared."""
    metric = board.metric
    name = "error" if metric.is_sum else "quantile loss" if metric.scores_bounds else metric.title
    return f"mean {name}" if metric.is_scaled and board.counted.sum() > 1 else name


def on_the_average(board: Scoreboard, model: str, reference: str, label: Label = str) -> list[str]:
    """Where a few series carry the average of two models' ratios, or would have."""
    pairing, sentences = board.pairing(model, reference), []
    if len(carriers := pairing.carriers()):
        leads = pairing.ratio < 1
        other, won = (reference, pairing.losses) if leads else (model, pairing.wins)
        sentences.append(
            f"The average and the count of wins disagree: {label(other)} is the better on {won:,} series, "
            f"and would lead without {listed(board.names_of(carriers))}."
        )
    if not pairing.held.any():
        return sentences
    unheld, average = float(board.weights @ pairing.logs), float(pairing.terms.sum())
    rows = np.flatnonzero(pairing.held)
    if unheld * average < 0 or (len(rows) <= _FEW and abs(unheld - average) > _NOTABLE):
        names = listed(board.names_of(rows[np.argsort(-np.abs(pairing.logs[rows]), kind="stable")]))
        effect = "reverse" if unheld * average < 0 else "distort"
        ratios, count = ("ratio", "it counts") if len(rows) == 1 else ("ratios", "they count")
        sentences.append(
            f"Taken in full, the {ratios} on {names} would {effect} the average, so {count} for less."
        )
    return sentences


def on_the_metric(board: Scoreboard) -> list[str]:
    """Which series the metric cannot score, and whether it suits the data."""
    metric, sentences = board.metric, []
    if unscaled := board.names_of(np.flatnonzero(np.isnan(board.errors[:, 0]))):
        why = f"{metric.title} has no scale for a series whose past shows no change"
        why = "no origin has intervals from every model" if metric.scores_bounds else why
        sentences.append(f"Left out, since {why}: {listed(unscaled)}.")
    is_absolute = metric.power == 1 and not metric.scores_bounds
    if is_absolute and board.weights @ (board.zeros > 0.5) >= _MOSTLY_ZERO_SERIES:
        share = board.targets @ board.zeros / board.targets.sum()
        sentences.append(
            f"{share:.0%} of the actual values are zero, and on such data {metric.title} favours forecasting "
            "nothing: use --metric rmsse."
        )
    return sentences
