"""The texts that tell a file's series apart, before it is known which are keys and which are measures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from kahouadji_cli.reading.cells.contents import levels_of
from kahouadji_cli.series import JOINT


@dataclass(frozen=True)
class Dimension:
    """A key column, or a row of the header, with the text that each series has in it."""

    heading: str
    """Empty where the file gives none."""
    texts: Sequence[str]
    """One a series; empty where its cell is."""
    in_header: bool = False
    """Whether the texts stand over columns of values."""
    in_name: bool = True
    """False of what a name does without: a lone column's title, or the state that a college is in."""

    def take(self, positions: Sequence[int]) -> "Dimension":
        return replace(self, texts=[self.texts[position] for position in positions])

    def levels(self) -> list["Dimension"]:
        """The dimension itself, or one for each level of headings that its texts were joined from."""
        paths = list(map(levels_of, self.texts))
        depth = max(map(len, paths), default=1)
        headings = (
            levels_of(self.heading) if len(levels_of(self.heading)) == depth else [str(self.heading)] * depth
        )
        return [
            replace(self, heading=heading, texts=[path[at] if at < len(path) else "" for path in paths])
            for at, heading in enumerate(headings)
        ]


def cross(of_groups: Sequence[Dimension], of_columns: Sequence[Dimension]) -> list[Dimension]:
    """The dimensions of each column of values in each group of rows, group by group."""
    groups, columns = (len(each[0].texts) if each else 1 for each in (of_groups, of_columns))
    return [
        *(each.take([group for group in range(groups) for _ in range(columns)]) for each in of_groups),
        *(each.take(list(range(columns)) * groups) for each in of_columns),
    ]


def series_names(dimensions: Sequence[Dimension]) -> list[str]:
    """Such as `UG / Arts / FTE`. This is the one place where a name is made."""
    shown = [each.texts for each in dimensions if each.in_name]
    return [JOINT.join(filter(None, texts)) for texts in zip(*shown, strict=True)]
