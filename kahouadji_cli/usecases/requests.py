"""What the use cases are asked. Nothing heavy is imported here: --help must be quick."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kahouadji_cli import __version__
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.options import CI, OUTPUT, WHAT, option
from kahouadji_cli.reading.options import ReadOptions

FORMAT_VERSION = 1
AUTO_OF_VERSION = {"0.1.0": "structural", "0.2.0": "0.2"}
"""For each earlier release, the value of `--auto` that runs its `auto`."""
FORMATS = ("table", "markdown", "csv", "json", "latex")
FRAME = "frame"
"""The API's format."""
MOST_TABLES = 30
"""With more series than this, people are shown the summary alone."""
MOST_IN_REPORT = 500
_FURTHER_SCORES = ("sse", "mae", "rmse", "mape", "smape", "mase", "rmsse")
_METRICS = ("sae", "rmse", "mase", "rmsse", "quantile")
"""Those of `scoring/metrics.py`, which imports numpy."""

Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]
"""Given the number of series, yields what to call after each."""


def _further_scores(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if not set(names) <= {"sae", "all", *_FURTHER_SCORES}:
        raise ValueError(f"{text!r}. Give all, or some of {', '.join(_FURTHER_SCORES)}.")
    return [name for name in _FURTHER_SCORES if name in names or "all" in names]


@dataclass(frozen=True)
class Output:
    """The format of the results, and the files to write as well."""

    format: str = option("", "The default is table on a terminal, and markdown otherwise.", choices=FORMATS)
    report: Path | None = option(None, "Also write a self-contained HTML report.")
    workbook: Path | None = option(None, "Also write an Excel workbook, named FILE.xlsx.")
    title: str | None = option(None, "The title of the report and the workbook.", "TEXT")
    plot: Path | None = option(None, "Also draw the result, as PNG, SVG or PDF.")
    forecasts: Path | None = option(None, "Also write every forecast, as CSV or Parquet.")
    fits: Path | None = option(None, "Also write what was fitted at each origin, such as ARIMA's order.")
    all_tables: bool = option(False, "Show every series, however many there are.")

    @property
    def is_for_programs(self) -> bool:
        return self.format in ("csv", "json", FRAME)

    @property
    def reaches_people(self) -> bool:
        return bool(self.report or self.workbook or self.plot) or not self.is_for_programs

    def files(self) -> dict[str, Path]:
        """By option."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Path)}


@dataclass(frozen=True)
class EvaluationOptions:
    """How forecasts are compared, and the gates that they must pass."""

    against: str | Sequence[str] | None = option(
        None, "The baselines of the counts; those of hw,arima that ran by default.", "A,B", group=WHAT
    )
    metric: str | None = option(
        None,
        "What decides the verdict, the ranking and the gate; sae by default.",
        choices=_METRICS,
        group=WHAT,
    )
    weights: Any = option(
        None,
        "How much each series counts: equal (the default), size, or a file of names and weights.",
        "HOW",
        group=WHAT,
    )
    by: Sequence[str] = option(
        (),
        "Also summarise by a key column, by level of the hierarchy, or by step ahead; repeatable.",
        "KEY",
        group=OUTPUT,
    )
    scores: Sequence[str] = option(
        (), f"More columns: all, or {', '.join(_FURTHER_SCORES)}.", "A,B", parse=_further_scores, group=OUTPUT
    )
    significance: bool = option(False, "Add the tests of whether the differences are real.", group=OUTPUT)
    gate: str | None = option(None, "Exit 1 unless this model beats every baseline.", "MODEL", group=CI)
    margin: float | None = option(
        None, "By how much it must; 0 by default. -2 allows it to be 2% worse.", "PERCENT"
    )
    expect: Path | None = option(None, "Exit 1 unless the SAE match these saved scores, CSV or JSON.")
    tolerance: float | None = option(
        None, "How closely they must; 0.1 by default.", "PERCENT", bounds=(0, None)
    )
    allow_failures: float | None = option(
        None,
        "With more of its fits failed, a model cannot win or pass a gate; 10 by default.",
        "PERCENT",
        bounds=(0, 100),
    )


@dataclass(frozen=True)
class Machines:
    """Where the work runs, and where finished work is kept."""

    jobs: int | None = option(None, "Use at most N cores; all by default.", "N", bounds=(1, None))
    scheduler: str | None = option(None, "Run on this Dask cluster.", "ADDRESS")
    resume: Path | None = option(
        None, "Keep finished work in this folder; the same command then does only the rest.", "DIR"
    )


@dataclass(frozen=True)
class Scenario:
    """What `predict` is to assume, derive and aim for."""

    assume: Sequence[str] = option(
        (),
        "Fix a value, as in 'New:Fall 2025=1500', move it, with =-10%, or set a rate, with '=85% of Total'. "
        "PERIOD may be FIRST..LAST; repeatable.",
        "NAME:PERIOD=N",
    )
    derive: Sequence[str] = option(
        (), "Make a series from others, as in 'Revenue=Total*4200'; repeatable.", "NAME=FORMULA"
    )
    target: Sequence[str] = option(
        (),
        "Give the chance of at least this number, and the number that is 80% safe; repeatable.",
        "NAME:PERIOD=N",
    )


@dataclass(frozen=True)
class Saved:
    """Which of the forecasts in a file to score."""

    series: Sequence[str] = option((), "Only this series; repeatable.", "NAME")
    models: str | None = option(None, "Only these columns; all by default.", "A,B")
    history: Any = option(
        None, "The series themselves: the actuals of a prediction, and MASE's scale.", "SOURCE"
    )
    structure: str | Path | None = option(None, "A TOML file of the totals that --history lacks.")
    sums: Sequence[str] | Mapping[str, Sequence[str]] = option(
        (), "Or one such total; repeatable.", "TOTAL=A+B", flag="--sum"
    )
    regressors: Sequence[str] = option(
        (), "A regressor in --history, which is in no total; repeatable.", "NAME", flag="--regressor"
    )
    continues: Sequence[str] | Mapping[str, str] = option(
        (), "A flow with a lag, whose feeder is in no total; repeatable.", "A=B@N"
    )
    derive: Sequence[str] = option(
        (), "A formula that was forecast; JSON and workbooks know theirs; repeatable.", "NAME=FORMULA"
    )
    abnormal: Sequence[str] = option(
        (), "Periods of --history that the backtest left out; repeatable.", "FIRST..LAST"
    )


@dataclass(frozen=True)
class Diagnosing:
    """The options of `diagnose`."""

    series: Sequence[str] = option((), "Only this series; repeatable.", "NAME")
    transform: str = option(
        "none", "none, sqrt, log, boxcox (which estimates the power) or a Box-Cox power.", "NAME"
    )
    models: str | None = option(
        None,
        "The candidates, such as 'arima(1,1,0),arima'. By default the automatic choice, and the Lagos"
        " paper's four or, with seasons, the airline model and its AR twin.",
        "A,B",
    )
    validation: int | None = option(
        None, "How many of the last values to hold back; about a fifth by default.", "N", bounds=(0, None)
    )
    horizon: int | None = option(
        None, "How many steps ahead; a year by default, or 5 without seasons.", "N", bounds=(1, 1000)
    )
    lags: int | None = option(
        None, "How long the correlograms are; 10 or two years by default.", "N", bounds=(1, 1000)
    )


@dataclass(frozen=True)
class Invocation:
    """How the run was asked for, which is enough to ask again."""

    command: str
    options: Mapping[str, Any] = field(default_factory=dict)
    config: Path | None = None
    recorded_hash: str | None = None
    """Of the data, where the config is an earlier run's result."""

    def provenance(self, data_hash: str) -> dict[str, Any]:
        """The opening fields of a JSON result."""
        return {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "command": self.command,
            "options": self.options,
            "data_sha256": data_hash,
        }


@dataclass(frozen=True)
class Request:
    """What every use case is given, beside its own records."""

    source: Any
    """A path, a bundled name, `-`, or a pandas object."""
    reading: ReadOptions
    output: Output
    invocation: Invocation
    progress: Progress = lambda total: nullcontext(lambda: None)


@dataclass(frozen=True)
class Task:
    """One backtest of a suite. The suite says which models and baselines."""

    name: str
    request: Request
    run_options: RunOptions
    evaluation_options: EvaluationOptions
    machines: Machines


@dataclass(frozen=True)
class Suite:
    """What `benchmark` is given: the same models, to be backtested on several tasks."""

    models: str
    tasks: Sequence[Task]
    notes: Sequence[str]
    """Sentences to go with the leaderboard."""
    invocation: Invocation
