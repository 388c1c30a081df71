"""Running a bundled study, and reading its cells."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.models.base import History
from kahouadji_cli.models.registry import build
from kahouadji_cli.studies.reproduction import reproduce
from kahouadji_cli.studies.results.folder import write_study
from kahouadji_cli.studies.study import find_study
from kahouadji_cli.studies.verdicts import CellVerdict


def run(name, data=None, **settings):
    study = find_study(name)
    return reproduce(replace(study, data=data or study.data, settings=replace(study.settings, **settings)), 1)


def places(table, verdict, reading="reproduced"):
    return {
        place[1:] for place, cell in table.judged.items() if place[0] == reading and cell.verdict == verdict
    }


def value(table, row, column, reading="reproduced"):
    return table.judged[reading, row, column].value


def assert_complete(found, folder):
    """Every published cell has a computed one beside it, and everything can be written."""
    assert all(CellVerdict.NO_DATA not in tally for tally in found.summary.tallies.values())
    write_study(folder, found)
    assert len(list(folder.glob("*/*.png"))) == len(found.drawings) > 0


def rolling(model, values, first):
    (built,) = build(model).values()
    return np.array([built.forecast(History(values[:end]), 1).mean[0] for end in range(first, len(values))])
