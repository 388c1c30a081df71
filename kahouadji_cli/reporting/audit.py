"""What is said of an audit."""

from collections.abc import Sequence
from dataclasses import astuple, fields

from kahouadji_cli.backtesting.auditing.findings import BY_SEVERITY, LEAKS, RANDOM, UNTESTED, Finding
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.table import Cell, Column, Table, from_columns
from kahouadji_cli.wording import listed

_UNSEEN = (
    "The audit cannot see the future in another file, a database, pretrained weights or settings tuned on "
    "these data, nor a file opened by compiled code, as polars and pyarrow open them."
)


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
    if any(finding.opened for finding in worst):
        columns["Opened"] = [finding.opened for finding in worst]
    return from_columns(
        "Audit (with hindsight)" if any(each.hindsight for each in findings) else "Audit", columns
    )


def conclusion(
    findings: Sequence[Finding],
    label: Label = str,
    regressors: Sequence[str] = (),
    has_outside_code: bool = False,
) -> str:
    """The audit's verdict, in sentences."""
    sentences = {
        LEAKS: "LEAK: the forecasts of {} depend on data after their origin.",
        RANDOM: "The forecasts of {} are random: they vary as much on the same data as on altered data.",
        UNTESTED: "The audit says nothing of {}: every fit on a series failed.",
    }
    named = {
        result: list(
            dict.fromkeys(
                label(each.model)
                for each in findings
                if each.result == result and (each.moved or not each.opened)
            )
        )
        for result in sentences
    }
    readers = {label(each.model): each.opened for each in findings if each.opened}
    reads = [f"LEAK: {model} opened {file}, which holds the future." for model, file in readers.items()]
    opening = (
        reads
        if named[LEAKS] or reads
        else ["No leak found: altering the data after an origin moved no forecast made at it."]
    )
    found = (sentences[result].format(listed(models)) for result, models in named.items() if models)
    spared = f"As known ahead, the actual values of {listed(regressors)} were left as far as the horizon."
    return " ".join([*opening, *found, *([spared] if regressors else []), *[_UNSEEN] * has_outside_code])
