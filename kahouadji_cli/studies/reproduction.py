"""Running a study, and pairing what it computes with what was published."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.output.files import file_stem
from kahouadji_cli.studies.findings import Claim, Computed, Drawing, Findings, once
from kahouadji_cli.studies.inputs import Inputs, NoDataError
from kahouadji_cli.studies.published import Printed, Published, read_published
from kahouadji_cli.studies.study import Study
from kahouadji_cli.studies.verdicts import CellVerdict, TableCheck


class Summary(NamedTuple):
    """What the front page says of a study. It is stored, since a run may leave other studies alone."""

    title: str
    tallies: Mapping[str, Mapping[str, int]]
    """How many published cells have each verdict, by reading."""
    claims: Sequence[Claim]
    missing: str
    """If the data were not available, how to get them."""
    lacks: str = ""
    """If the study ran on less than it can take, what and how to give it."""
    gist: str = ""

    def had_more_data_than(self, other: "Summary") -> bool:
        return (bool(self.missing), bool(self.lacks)) < (bool(other.missing), bool(other.lacks))


@dataclass(frozen=True, eq=False)
class Reproduction:
    """A study's results, with each published cell beside ours."""

    study: Study
    tables: Mapping[str, TableCheck]
    """By the stem of their files."""
    summary: Summary
    drawings: Sequence[Drawing]

    @property
    def computed(self) -> dict[str, TableCheck]:
        """Without data, most tables have only their published side."""
        return {
            stem: table
            for stem, table in self.tables.items()
            if not self.summary.missing or any(runs[0] for runs in table.computed.readings.values())
        }


def reproduce(study: Study, jobs: int | None = None) -> Reproduction:
    """Run a study, and compare what it computes with what the paper prints."""
    published = read_published(study.published, study.series)
    try:
        findings, missing = study.kind.run(Inputs(study, published, jobs), study.settings), ""
    except NoDataError as error:
        findings, missing = _without_data(study, published), str(error)
    except InputError as error:
        raise InputError(f"{study.name}: {error}") from error
    _refuse_unused(study, published, findings.tables)
    tables: dict[str, TableCheck] = {}
    for computed in findings.tables:
        printed = published.get((computed.group, computed.part), Printed("", computed.stub))
        stem = file_stem(
            printed.label or "-".join(filter(None, [computed.group.replace("_", "-"), computed.part]))
        )
        # Some file systems do not tell upper case from lower.
        while stem.casefold() in ("readme", *map(str.casefold, tables)):
            stem += "_"
        tables[stem] = TableCheck(computed, printed, study.revised, study.quoted)
    summary = Summary(
        study.title, tallies(list(tables.values())), findings.claims, missing, findings.lacks, findings.gist
    )
    return Reproduction(study, tables, summary, findings.drawings)


def _without_data(study: Study, published: Published) -> Findings:
    found: Findings = getattr(study.kind, "without_data", lambda _: Findings())(published)
    blank = [
        Computed(group, table.label, table.stub, once({}), part) for (group, part), table in published.items()
    ]
    untested = [Claim(text, "not tested", "Data not available") for text in getattr(study.kind, "CLAIMS", ())]
    return replace(found, tables=[*blank, *found.tables], claims=untested)


def _refuse_unused(study: Study, published: Published, tables: Sequence[Computed]) -> None:
    """A published table that nothing is compared with would pass unnoticed."""
    for group, part in published:
        parts = [computed.part for computed in tables if computed.group == group]
        if not parts:
            error = unknown("table named", group, [computed.group for computed in tables])
            raise InputError(f"{study.name}: a published file takes the name of its table. {error}")
        if part not in parts:
            raise InputError(f"{study.name}: {unknown(f'{group} table of', part, parts)}")


def tallies(tables: Sequence[TableCheck]) -> dict[str, dict[str, int]]:
    counts: dict[str, Counter[CellVerdict]] = {}
    for table in tables:
        for (reading, _, _), cell in table.judged.items():
            if cell.verdict:
                counts.setdefault(reading, Counter())[cell.verdict] += 1
    return {
        reading: {verdict.value: count[verdict] for verdict in CellVerdict if count[verdict]}
        for reading, count in counts.items()
    }
