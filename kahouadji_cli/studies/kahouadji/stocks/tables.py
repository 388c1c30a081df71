"""Forecasts of share prices, scored by whether they fall in the day's range: Kahouadji I, section 6."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from kahouadji_cli.models.base import setting
from kahouadji_cli.names import FAMILY_SYMBOLS, K24
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.studies.findings import (
    CRITERIA,
    Cells,
    Claim,
    Computed,
    Drawing,
    Findings,
    claim,
    grid,
    once,
)
from kahouadji_cli.studies.inputs import Inputs, require_range
from kahouadji_cli.studies.kahouadji.stocks import figures
from kahouadji_cli.studies.kahouadji.stocks.prices import Prices, read_prices

DRIVERS = "COM"
_PAIRS = ("CC", "OO", "MM", "CO", "CM", "OC", "OM", "MC", "MO")
_METHODS = [f"{family}-C{driver}" for driver in DRIVERS for family in FAMILY_SYMBOLS]
_STATISTICS = (
    "minimum",
    "first quartile",
    "median",
    "mean",
    "third quartile",
    "maximum",
    "standard deviation",
)
_EXAMPLE_MODEL = "flat2"
_LETTERS = "The first letter is the series forecast and the second gives the rates: close, open or midpoint."
_HINDSIGHT = (
    "The best is chosen for each company on the days that it is scored on, so these are not forecasts."
)


@dataclass(frozen=True)
class Settings:
    window: int = setting(92, "how many days each forecast is given")
    targets: int = setting(100, "how many of the last days are forecast")
    sample: tuple[str, ...] = setting(
        (), "the companies that get every pair of series; the first 30 by default"
    )
    example: str | None = setting(None, "the company to draw; the first by default")

    def __post_init__(self) -> None:
        require_range("window", self.window, 3, 10_000)
        require_range("targets", self.targets, 1, 10_000)


def closing_scores(prices: Prices, window: int) -> Ints:
    """(companies, drivers, 24) for forecasts of the close."""
    places = range(len(prices.companies))
    return np.array([prices.within_range(at, prices.forecasts(at, "C", DRIVERS, window)) for at in places])


def run(inputs: Inputs, settings: Settings) -> Findings:
    prices, window = read_prices(inputs.source(), settings.window + settings.targets), settings.window
    count, example = len(prices.companies), settings.example or prices.companies[0]
    scores = closing_scores(prices, window).reshape(count, len(_METHODS), -1).astype(float)
    naive = np.array(
        [prices.within_range(at, prices.series(at, "C")[window - 1 : -1, None]) for at in range(count)]
    )
    sample = settings.sample or prices.companies[:30]
    by_pair = np.array([_pair_scores(prices, prices.place(company), window) for company in sample])
    drawn = prices.forecasts(prices.place(example), "C", "C", window)[0, :, [K24.index(_EXAMPLE_MODEL)]].T
    hits = grid(
        [example], [_EXAMPLE_MODEL], prices.within_range(prices.place(example), drawn)[None].astype(float)
    )
    tables = [
        Computed("stock_example", "One company's score", "company", once(hits)),
        *_sample_tables(sample, by_pair),
        *_summary_tables(scores),
        Computed(
            "yesterdays_close",
            "The scores of yesterday's close",
            "statistic",
            once(_summary(naive, ["score"])),
        ),
        *_criteria_tables(scores),
    ]
    shown = {name: by_pair[:, :, K24.index(name)] for name in ("sharp1", "flat5")}
    drawings = [
        Drawing(
            "example", "One company", partial(figures.example, prices, example, _EXAMPLE_MODEL, drawn[:, 0])
        ),
        Drawing(
            "pairs", "The sample's scores by pair of series", partial(figures.boxes, shown, _PAIRS, None)
        ),
        *_score_drawings(scores, naive),
    ]
    return Findings(tables, _claims(scores, naive, by_pair), drawings)


def _pair_scores(prices: Prices, place: int, window: int) -> Floats:
    """(pairs, 24)"""
    hits = [prices.within_range(place, prices.forecasts(place, pair[0], pair[1], window)) for pair in _PAIRS]
    return np.vstack(hits).astype(float)


def _sample_tables(sample: Sequence[str], by_pair: Floats) -> list[Computed]:
    def cells(model: str) -> Cells:
        return grid(sample, _PAIRS, by_pair[:, :, K24.index(model)])

    readings = {"flat5 as captioned": [cells("flat5")], "flat5 read as sharp5": [cells("sharp5")]}
    return [
        Computed(
            "stock_sample",
            "The sample's scores with sharp1",
            "company",
            once(cells("sharp1")),
            "sharp1",
            [_LETTERS],
            nearby=(),
        ),
        Computed(
            "stock_sample",
            "The sample's scores with flat5",
            "company",
            readings,
            "flat5",
            [_LETTERS],
            nearby=(),
        ),
    ]


def _over_companies(
    group: str, title: str, stub: str, part: str, note: str, make: Callable[[Floats], Cells], scores: Floats
) -> Computed:
    """The paper has one company fewer and does not name it, so each is left out in turn."""
    nearby = [make(np.delete(scores, company, axis=0)) for company in range(len(scores))]
    return Computed(group, title, stub, once(make(scores)), part, [note], nearby=nearby)


def _summary(scores: Floats | Ints, columns: Sequence[str] = CRITERIA) -> Cells:
    least, lower, median, upper, most = np.percentile(scores, [0, 25, 50, 75, 100], axis=0)
    rows = [least, lower, median, scores.mean(axis=0), upper, most, scores.std(axis=0, ddof=1)]
    return grid(_STATISTICS, columns, np.array(rows))


def _summary_tables(scores: Floats) -> list[Computed]:
    best, summarise = scores.max(axis=1), partial(_over_companies, "stock_summaries")
    return [
        *(
            summarise(
                f"The scores of {name} by criterion", "statistic", name, _LETTERS, _summary, scores[:, at]
            )
            for at, name in enumerate(_METHODS)
        ),
        summarise("The best of nine methods by criterion", "statistic", "best", _HINDSIGHT, _summary, best),
        _over_companies(
            "stock_best_of_all",
            "The best of all 72 models",
            "statistic",
            "",
            _HINDSIGHT,
            partial(_summary, columns=["score"]),
            best.max(axis=1, keepdims=True),
        ),
    ]


def _best_criteria(scores: Floats) -> Cells:
    return grid(_METHODS, CRITERIA, (scores == scores.max(axis=2, keepdims=True)).sum(axis=0).astype(float))


def components(scores: Floats) -> Floats:
    """(methods, 2, criteria): loadings on the first two components, the first criterion's positive."""
    centred = (scores - scores.mean(axis=0)).transpose(1, 0, 2)
    loadings = np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)[1][:, :, :-3:-1].transpose(0, 2, 1)
    return np.asarray(loadings * np.where(loadings[:, :, :1] < 0, -1, 1))


def _loadings(component: int, scores: Floats) -> Cells:
    return grid(CRITERIA, _METHODS, components(scores)[:, component].T)


def _criteria_tables(scores: Floats) -> list[Computed]:
    title = "For how many companies each criterion scores best"
    tables = [_over_companies("stock_best_criteria", title, "scores", "", _LETTERS, _best_criteria, scores)]
    for component, word in enumerate(("first", "second")):
        title, make = f"Loadings of the {word} principal component", partial(_loadings, component)
        tables.append(
            _over_companies("stock_loadings", title, "κ", str(component + 1), _LETTERS, make, scores)
        )
    return tables


def _score_drawings(scores: Floats, naive: Ints) -> list[Drawing]:
    by_method = dict(zip(_METHODS, scores.transpose(1, 0, 2), strict=True))
    best, level = scores.max(axis=1), float(np.median(naive))
    bests = {"Best of nine methods, with hindsight": np.column_stack([best, best.max(axis=1)])}
    return [
        Drawing("scores", "The scores by criterion", partial(figures.boxes, by_method, CRITERIA, level)),
        Drawing("best", "The best scores", partial(figures.boxes, bests, [*CRITERIA, "all"], level)),
        Drawing(
            "biplots", "The principal components", partial(figures.biplots, by_method, components(scores))
        ),
    ]


def _claims(scores: Floats, naive: Ints, by_pair: Floats) -> list[Claim]:
    means, pairs = scores.mean(axis=0), by_pair.mean(axis=(0, 2))
    closing, absolute = np.char.startswith(_PAIRS, "C"), np.isin(CRITERIA, ["2", "5", "8"])
    return [
        claim(
            "Forecasts of the close score highest",
            pairs[closing] > pairs[~closing].max(),
            f"Mean scores of {pairs[closing].min():.1f} or more, against at most {pairs[~closing].max():.1f}",
        ),
        claim(
            "Criteria 2, 5 and 8 score highest",
            means[:, absolute].min(axis=1) > means[:, ~absolute].max(axis=1),
            f"Mean score {means[:, absolute].mean():.1f} against {means[:, ~absolute].mean():.1f}. The best "
            f"of the 72 models has {means.max():.1f}, and yesterday's close has {naive.mean():.1f}",
        ),
    ]
