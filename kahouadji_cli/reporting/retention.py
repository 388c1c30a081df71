"""The table of retention by entering cohort, from a file with a row per student."""

import math

from kahouadji_cli.series import Dataset
from kahouadji_cli.table import Cell, Column, Table
from kahouadji_cli.wording import counted


def retention_table(dataset: Dataset) -> Table | None:
    """The percentage of each intake that is enrolled a term later, and then each year later."""
    if dataset.retention is None:
        return None
    like, enrolled = dataset.series[0], dataset.retention.enrolled
    year = like.season_length
    lags = [lag for lag in range(1, enrolled.shape[1]) if lag == 1 or lag % year == 0]
    rows: list[list[Cell]] = []
    for cohort, counts in enumerate(enrolled.tolist(), dataset.retention.start):
        # A period that --unfinished left out is in the counts, but past the end of the series.
        if counts[0] > 0 and cohort < dataset.end:
            known = [cohort + lag < dataset.end and not math.isnan(counts[lag]) for lag in lags]
            shares = [
                100 * counts[lag] / counts[0] if seen else None for lag, seen in zip(lags, known, strict=True)
            ]
            rows.append([like.calendar.label(cohort), int(counts[0]), *shares])
    headings = ["Next term" if lag < year else counted(lag // year, "year") for lag in lags]
    used = [at for at in range(len(lags)) if any(row[2 + at] is not None for row in rows)]
    return Table(
        "Retention by entering cohort, %",
        [Column("Cohort"), Column("Students"), *(Column(headings[at], 1) for at in used)],
        [[*row[:2], *(row[2 + at] for at in used)] for row in rows],
        ["The share of each cohort that is enrolled so long after it entered. Graduates count as gone."],
    )
