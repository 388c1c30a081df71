"""What is said of an audit."""

from collections.abc import Sequence
from dataclasses import astuple, fields

from kahouadji_cli.backtesting.audit import BY_SEVERITY, LEAKS, RANDOM, UNTESTED, Finding
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.table import Cell, Column, Table, from_columns
from kahouadji_cli.wording import listed


def records(findings: Sequence[Finding]) -> Table:
    return Table("", [Column(field.name) for field in fields(Finding)], list(map(astuple, findings)))


def by_model(findings: Sequence[Finding], label: Label = str) -> Table:
    """A row a model, with its worst result on any series."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.model, []).append(finding)
    worst = [max(group, key=lambda finding: BY_SEVERITY.index(finding.result)) for group in groups.values()]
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


def conclusion(findings: Sequence[Finding], label: Label = str, regressors: Sequence[str] = ()) -> str:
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
    found = (sentences[result].format(listed(models)) for result, models in named.items() if models)
    spared = f"As known ahead, the actual values of {listed(regressors)} were left as far as the horizon."
    return " ".join([*opening, *found, *([spared] if regressors else [])])
