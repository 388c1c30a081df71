"""The front page: three sentences, a picture and links a paper. Its figures come from the summaries."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from kahouadji_cli.output.formats import markdown
from kahouadji_cli.studies.reproduction import Summary
from kahouadji_cli.studies.results.pages import summary_tables
from kahouadji_cli.studies.verdicts import CellVerdict

TITLE = "# Published against reproduced"
_Summaries = Mapping[str, Summary]


class _Paper(NamedTuple):
    title: str
    studies: tuple[str, ...]
    """The first has the picture, and without it the paper gets no section."""
    claims: str
    came_out: Callable[[_Summaries], str]
    unexplained: str
    picture: str
    caption: str


def _share(summary: Summary, reading: str) -> str:
    """Of the legible cells."""
    tally = summary.tallies.get(reading, {})
    held = tally.get(CellVerdict.EXACT, 0) + tally.get(CellVerdict.SPREAD, 0)
    return f"{held / max(1, held + tally.get(CellVerdict.CLOSE, 0) + tally.get(CellVerdict.DIFFERS, 0)):.0%}"


def _enrolment(summaries: _Summaries) -> str:
    neiu = summaries["neiu"]
    return (
        f"With no sight of the future {neiu.gist}; {_share(neiu, 'as defined')} of the published cells come "
        f"out as defined, {_share(neiu, 'hindsight')} when each power is chosen on the year being scored, "
        f"and {_share(neiu, 'hindsight, n + 1')} with the n + 1 reading as well."
    )


def _families(summaries: _Summaries) -> str:
    subjects = {
        "us-enrollment": "on US enrolment",
        "homes": "on homes for sale",
        "sp500": "on share prices",
        "airline": "with the random search on airline passengers",
    }
    gists = {subject: summaries[name].gist for name, subject in subjects.items() if name in summaries}
    return (
        "; ".join(f"{subject}, {gist}" for subject, gist in gists.items() if gist).replace("o", "O", 1) + "."
    )


_PAPERS = (
    _Paper(
        "Kahouadji IV: enrolment at Northeastern Illinois University (NEIU)",
        ("neiu",),
        "The paper reports that its 24 seasonal models, their powers found by a random search, beat "
        "Holt–Winters and ARIMA on all 18 enrolment series.",
        _enrolment,
        "Four series' baselines differ by up to 1% for a reason that we have not found, and without the "
        "author's code these readings are evidence, not a record of what was run.",
        "ratios",
        "The median model's error as a share of Holt–Winters', for each series and reading",
    ),
    _Paper(
        "Kahouadji I: the 24 models",
        ("us-enrollment", "worked-example", "homes", "airline", "retail", "retail-2021", "sp500"),
        "The paper reports that a power lowers its models' errors, and that they beat Holt–Winters and ARIMA "
        "with and without seasons.",
        _families,
        "The tables come out under n + 1 with other forms of criterion 6 and ♮3, and those of the random "
        "search only with hindsight too, but small gaps remain in the summaries of share prices.",
        "powered",
        "US enrolment and its forecasts, with any reconstructed series marked",
    ),
    _Paper(
        "Gardner and McKenzie: the damped trend",
        ("m1",),
        "The paper reports that damping a trend improves long-range forecasts at no cost in the short range.",
        lambda summaries: f"On the M competition's series, {summaries['m1'].gist}.",
        "Our linear trend's mean error is well above the published one, mostly because of a few series that "
        "fall to near zero, and neither reading of the search damps the share of series that the paper "
        "reports.",
        "exhibits-2-3",
        "Mean and median percentage errors by horizon, ours and the published",
    ),
    _Paper(
        "Tinh and Duy: fuzzy time series",
        ("alabama",),
        "The paper reports that a Fourier correction brings a fuzzy model's error on Alabama's enrolment "
        "almost to zero.",
        lambda summaries: (
            "That error is of a fit through every point, so as a forecast the claim "
            f"{summaries['alabama'].claims[0].outcome}: {summaries['alabama'].gist}."
        ),
        "Two small causes account for every cell that differs, except the forecast for 1993.",
        "fits",
        "The fuzzy models in sample, and one step ahead",
    ),
    _Paper(
        "Onyeka-Ubaka and others: Box–Jenkins at the University of Lagos",
        ("lagos",),
        "The paper reports that ARIMA(1,1,0) is the best of four models of the university's enrolment.",
        lambda summaries: f"It does not print its data, and {summaries['lagos'].gist}.",
        "Without the data we cannot say which figures are right, or whether our scan is at fault.",
        "printed-forecasts",
        "The printed forecasts against the midpoints of their printed limits",
    ),
)
_KEY = (
    "“As defined” runs a method as its paper states it. The “n + 1” reading gives the 24 models the orders "
    "of a history one value longer, and sees nothing of the future. A cell comes out if it is exact to the "
    "printed digits or, for a random search, within the spread of our seeds."
)


def text(summaries: _Summaries) -> str:
    opening, tables = f"{TITLE}\n\nWritten by `forecast reproduce`.\n", markdown(summary_tables(summaries))
    papers = [paper for paper in _PAPERS if _has_results(paper, summaries)]
    if not papers:
        return "\n".join([opening, tables, "## The studies\n", _links(summaries)])
    placed = {name for paper in papers for name in paper.studies}
    others = {name: summary for name, summary in summaries.items() if name not in placed}
    return "\n".join(
        [
            f"{opening}{markdown([_KEY])}",
            *(_section(paper, summaries) for paper in papers),
            *(["## Other studies\n", _links(others)] if others else []),
            "<details>\n<summary>Every claim, and the count of cells under every "
            f"reading</summary>\n\n{tables}\n</details>\n",
        ]
    )


def _has_results(paper: _Paper, summaries: _Summaries) -> bool:
    """A study of the user's own may have the same name, but then not the same title."""
    first = summaries.get(paper.studies[0])
    return (
        first is not None
        and bool(first.gist)
        and first.title.partition(":")[0].startswith(paper.title.partition(":")[0])
    )


def _section(paper: _Paper, summaries: _Summaries) -> str:
    sentences = " ".join([paper.claims, paper.came_out(summaries), paper.unexplained])
    links = _links({name: summaries[name] for name in paper.studies if name in summaries})
    return (
        "## "
        f"{paper.title}\n\n{markdown([sentences])}\n![{paper.caption}]({paper.studies[0]}/{paper.picture}.png)\n\n{links}"
    )


def _links(summaries: _Summaries) -> str:
    return "".join(
        f"- [{name}]({name}/README.md): {markdown([each.title + ' (no data)' * bool(each.missing)])}"
        for name, each in summaries.items()
    )
