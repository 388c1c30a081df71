"""Does a model see the future? Alter the data after an origin, and see whether its forecasts move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.fitting import Fits, Mapper, fit_all, targets
from kahouadji_cli.backtesting.history import Subject
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.names import is_k24
from kahouadji_cli.series import Bools, Floats, Ints, Series
from kahouadji_cli.table import Cell, Table, from_columns
from kahouadji_cli.wording import listed

CLEAN, UNTESTED, RANDOM, LEAKS = _BY_SEVERITY = ("clean", "untested", "random", "leaks")
_MORE_RUNS_IF_RANDOM = 6
_BEYOND_NOISE = 10
"""A random model leaks if it moves by this many times its range over unaltered runs."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Finding:
    series: str
    model: str
    result: str
    origins: int
    moved: int
    """At how many origins the forecasts depended on later data."""
    first_moved: str | None
    """The cutoff of the first of those."""
    hindsight: bool


def audit_series(job: Job, subject: Subject, mapper: Mapper = map) -> list[Finding]:
    series = subject.series
    origins = job.protocol.origins(len(series.values))

    def run(data: Subject, at: Ints = origins) -> Fits:
        return fit_all(data, job.models, at, job.protocol, mapper)

    first = run(subject)
    runs = [first.means, run(subject).means, run(subject).means]
    if np.ptp(runs, axis=0).any():
        runs += [run(subject).means for _ in range(_MORE_RUNS_IF_RANDOM)]
    size = np.abs(first.means).max(axis=1)
    noise = np.ptp(runs, axis=0).max(axis=1)
    # One origin's runs can agree by luck, so each is allowed the largest relative range of any.
    noise = np.maximum(noise, size * (noise / np.where(size > 0, size, np.inf)).max(axis=0))
    # The last origin runs too, so that a model that shares work between origins holds the altered data.
    altered = [
        run(_altered(subject, origin), np.unique([origin, origins[-1]])).means[0] for origin in origins
    ]
    moved = np.abs(np.array(altered) - first.means).max(axis=1) > _BEYOND_NOISE * noise + _ROUNDING * size
    moved |= _recites(run(_altered(subject, 0)).means, targets(subject, origins, job.protocol.horizon))
    findings = []
    for column, model in enumerate(job.models):
        where = np.flatnonzero(moved[:, column])
        failed = sum(count for (name, _), count in first.failures.items() if name == model)
        result = LEAKS if len(where) else UNTESTED if failed == len(origins) else CLEAN
        result = RANDOM if result == CLEAN and noise[:, column].any() else result
        cutoff = series.label(int(origins[where[0]]) - 1) if len(where) else None
        peeked = job.protocol.hindsight and is_k24(model)
        findings.append(Finding(series.name, model, result, len(origins), len(where), cutoff, peeked))
    return findings


def by_model(findings: Sequence[Finding], label: Callable[[str], str] = str) -> Table:
    """A row a model, with its worst result on any series."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.model, []).append(finding)
    worst = [max(group, key=lambda finding: _BY_SEVERITY.index(finding.result)) for group in groups.values()]
    columns: dict[str, list[Cell]] = {
        "Model": [label(model) for model in groups],
        "Result": [finding.result for finding in worst],
        "Origins": [sum(finding.origins for finding in group) for group in groups.values()],
        "Moved at": [sum(finding.moved for finding in group) for group in groups.values()],
    }
    if any(finding.moved for finding in worst):
        columns["First"] = [
            f"{each.series}, after {each.first_moved}" if each.moved else None for each in worst
        ]
    return from_columns(
        "Audit (with hindsight)" if any(each.hindsight for each in findings) else "Audit", columns
    )


def conclusion(findings: Sequence[Finding], label: Callable[[str], str] = str) -> str:
    sentences = {
        LEAKS: "LEAK: the forecasts of {} depend on data after their origin.",
        RANDOM: "The forecasts of {} are random: they vary as much on the same data as on altered data.",
        UNTESTED: "The audit says nothing of {}: every fit on a series failed.",
    }
    named = {
        result: list(dict.fromkeys(label(each.model) for each in findings if each.result == result))
        for result in sentences
    }
    opening = (
        []
        if named[LEAKS]
        else ["No leak found: altering the data after an origin moved no forecast made at it."]
    )
    return " ".join(
        [*opening, *(sentences[result].format(listed(models)) for result, models in named.items() if models)]
    )


def _recites(means: Floats, actual: Floats) -> Bools:
    """(origins, models): given false data, a model that still gives the true future has its own copy."""
    known = ~np.isnan(actual)
    exact = np.isclose(means, actual[:, :, np.newaxis], rtol=_ROUNDING, atol=0) | ~known[:, :, np.newaxis]
    hits = exact.all(axis=1) & known.any(axis=1, keepdims=True)
    # A model that always says the same number can be right by accident.
    varied = [len(np.unique(actual[rows][known[rows]])) > 2 for rows in hits.T]
    recited: Bools = hits & varied
    return recited


def _altered(subject: Subject, origin: int) -> Subject:
    end = subject.series.start + origin
    related = {name: _altered_from(series, end) for name, series in subject.related.items()}
    return replace(subject, series=_altered_from(subject.series, end), related=related)


def _altered_from(series: Series, end: int) -> Series:
    """Alternate periods grow and shrink a thousandfold, far beyond any model's own noise."""
    values, later = series.values.copy(), slice(max(0, end - series.start), None)
    count = len(values[later])
    factors = np.where(np.arange(count) % 2, 1e-3, 1e3) * np.random.default_rng(0).uniform(1, 2, count)
    values[later] = (np.abs(values[later]) + (np.nanmean(np.abs(values)) or 1)) * factors
    return replace(series, values=values)
