"""A column that holds years, quarters and months together, as statistical offices publish them."""

from collections import defaultdict
from collections.abc import Sequence

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.options import CHOICES
from kahouadji_cli.reading.spelling.labels.label import Label, kind_of
from kahouadji_cli.reading.spelling.labels.parse import is_year
from kahouadji_cli.wording import listed

_COARSEST_FIRST = {
    "years": ("number", "year"),
    "halves": ("H", "S"),
    "terms": ("term", "named", "T"),
    "quarters": ("quarter",),
    "months": ("month", "code"),
    "weeks": ("week",),
    "days": ("date",),
}
_FREQUENCY_OF = {kind: name for name, kinds in _COARSEST_FIRST.items() for kind in kinds}


def choose_frequency(labels: Sequence[Label], column: LabelColumn) -> tuple[list[int], list[str]]:
    """The positions of the labels to read, which are all of one kind, and a note on the others."""
    by_kind = defaultdict(list)
    for index, label in enumerate(labels):
        by_kind[kind_of(label)].append(index)
    if len(by_kind) == 1:
        return list(range(len(labels))), []
    found = {_frequency(kind, members, column): members for kind, members in by_kind.items()}
    fewest, most = min(by_kind.values(), key=len), max(by_kind.values(), key=len)
    present = [name for name in _COARSEST_FIRST if name in found]
    # One odd label is a slip, and so are a few that claim to be finer than all the rest.
    slip = len(fewest) < 2 or not present or len(found[present[-1]]) < min(4, len(most))
    if slip or column.sparse or len(present) < len(by_kind):
        raise InputError(
            f"{column.cite(fewest[0])} is not the same kind of period as "
            f"{column.cite(next(other for other in (most, *by_kind.values()) if other is not fewest)[0])}. "
            "Correct it, or keep one kind of period in the file."
        )
    chosen = column.options.labels if column.options.labels in found else present[-1]
    others = [name for name in present if name != chosen]
    offers = " or ".join(f"--labels {name}" for name in others if name in CHOICES["labels"])
    note = f"The labels mix {listed(present)}. Read the {chosen}"
    return found[chosen], [f"{note} ({offers} reads others)." if offers else f"{note}."]


def _frequency(kind: str, members: list[int], column: LabelColumn) -> str | None:
    years = kind in ("number", "code") and all(is_year(column.texts[index]) for index in members)
    return "years" if years else None if kind == "number" else _FREQUENCY_OF.get(kind)
