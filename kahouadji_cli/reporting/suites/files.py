"""What goes into the figure, the report and the workbook of `benchmark`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kahouadji_cli.names import with_symbol
from kahouadji_cli.output import plots
from kahouadji_cli.output.report.page import Item, Report, picture
from kahouadji_cli.output.workbook import Book, listing
from kahouadji_cli.reporting.scores.gates import Gate
from kahouadji_cli.reporting.scores.tables import HINDSIGHT_WARNING
from kahouadji_cli.reporting.shared_worksheets import options_sheet
from kahouadji_cli.reporting.suites import tables
from kahouadji_cli.scoring.leaderboard import LEVEL, Leaderboard
from kahouadji_cli.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_TASKS_FOR_BARS = 3
"""From two tasks, an interval is so wide that it squeezes every dot onto the rule."""


def leaderboard_figure(board: Leaderboard) -> "Figure":
    """Each model's error over the baseline's, best first."""
    order, has_bars = board.ranking(), len(board.tasks) >= _FEWEST_TASKS_FOR_BARS
    title = f"Error as a multiple of {board.baselines[0]}'s"
    intervals = 1 - board.skill_interval()[:, order] if has_bars else None
    return plots.ranking(title, tables.marked_names(board, str), 1 - board.skill()[order], intervals)


def leaderboard_page(
    board: Leaderboard,
    gates: Sequence[Gate],
    notes: Sequence[str],
    provenance: Mapping[str, Any],
    title: str | None,
) -> Report:
    """The verdict and any gates, then the ranking, and each task's share in it."""
    caption = f"Left of the line, a model did better than {with_symbol(board.baselines[0])}."
    caption += f" Each bar is a {LEVEL}% interval." * (len(board.tasks) >= _FEWEST_TASKS_FOR_BARS)
    figure = picture(leaderboard_figure(board), "Each model's error over the baseline's, best first")
    sections: dict[str, list[Item]] = {
        "The ranking, and how sure it is": [caption, figure, tables.standings(board, with_symbol)],
        "Task by task": [tables.by_task(board, with_symbol)],
    }
    return Report(
        title or f"Which forecast to trust: {counted(len(board.tasks), 'task')}",
        tables.verdict(board, with_symbol),
        sections,
        ["Each task is a rolling-origin backtest. The intervals take the tasks to be independent."],
        {name: value for name, value in provenance.items() if name not in ("notes", "protocols")}
        | {f"task {name}": facts for name, facts in provenance["protocols"].items()},
        HINDSIGHT_WARNING if board.saw_future.any() else "",
        [*map(str, gates), *notes],
    )


def leaderboard_book(board: Leaderboard, page: Report) -> Book:
    """A workbook that opens as the report does."""
    standings, opening = tables.standings(board), filter(None, [page.warning, page.verdict, *page.further])
    sheets = [listing("Skill by task", tables.by_task(board)), options_sheet(page.provenance, page.method)]
    return Book(page.title, [*opening, listing("", standings), *standings.notes], sheets)
