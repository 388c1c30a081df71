"""The data sets that come with the package."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path

from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.resources import bundled
from kahouadji_cli.series import Dataset


@dataclass(frozen=True)
class BundledData:
    name: str
    description: str
    source: str
    numbered: tuple[str, ...] = ()
    """The series that a paper calls X1, X2 and so on."""

    @property
    def path(self) -> Path:
        return bundled("datasets") / f"{self.name}.csv"

    def complete(self, dataset: Dataset) -> Dataset:
        """Add to the file's columns their sums, and the paper's order and names."""
        declared = self.path.with_suffix(".toml")
        names = {series.name for series in dataset.series}
        if not declared.exists() or names != set(self._columns()):
            return dataset
        dataset = with_structure(dataset, path=declared)
        by_name = {series.name: series for series in dataset.series}
        return replace(
            dataset,
            series=tuple(by_name[name] for name in self.numbered),
            aliases={f"X{number}": name for number, name in enumerate(self.numbered, 1)},
        )

    def _columns(self) -> list[str]:
        return self.path.read_text(encoding="utf-8").splitlines()[0].split(",")[1:]


def catalogue() -> tuple[BundledData, ...]:
    """The bundled data sets, as datasets/sources.toml lists them."""
    entries = tomllib.loads((bundled("datasets") / "sources.toml").read_text(encoding="utf-8"))
    return tuple(
        BundledData(name, entry["description"], entry["source"], tuple(entry.get("numbered", ())))
        for name, entry in entries.items()
    )
