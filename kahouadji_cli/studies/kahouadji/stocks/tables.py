"""Forecasts of share prices, scored by whether they fall in the day's range: Kahouadji I, section 6."""

from collections.abc import Callable, Mapping, Sequence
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
    grid,
    once,
)
from kahouadji_cli.studies.inputs import Inputs, require_range
from kahouadji_cli.studies.kahouadji.readings import CLAIMED, NOTE, PLUS_ONE, SHOWN, Reading, claim_under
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

_Scores = Mapping[Reading, Floats]


@dataclass(frozen=True)
class StockSettings:
    window: int = setting(92, "how many days each forecast is given; under n + 1, one fewer")
    targets: int = setting(100, "how many of the last days are forecast")
    sample: tuple[str, ...] = setting(
        (), "the companies that get every pair of series; the first 30 by default"
    )
    example: str | None = setting(None, "the company to draw; the first by default")

    def __post_init__(self) -> None:
        require_range("window", self.window, 3, 10_000)
        require_range("targets", self.targets, 1, 10_000)


def closing_scores(prices: Prices, window: int, reading: Reading) -> Ints:
    """(companies, drivers, 24) for forecasts of the close."""
    places = range(len(prices.companies))
    return np.array(
        [prices.within_range(at, prices.forecasts(at, "C", DRIVERS, window, reading)) for at in places]
    )


def run(inputs: Inputs, settings: StockSettings) -> Findings:
    prices, window = read_prices(inputs.source(), settings.window + settings.targets), settings.window
    count, example = len(prices.companies), settings.example or prices.companies[0]
    sample, place = settings.sample or prices.companies[:30], prices.place(example)
    by_pair = {
        each: np.array([_pair_scores(prices, name, window, each) for name in sample]) for each in SHOWN
    }
    scores = {
        each: closing_scores(prices, window, each).reshape(count, len(_METHODS), -1).astype(float)
        for each in SHOWN
    }
    naive = np.array(
        [prices.within_range(at, prices.series(at, "C")[window - 1 : -1, None]) for at in range(count)]
    )
    column = [K24.index(_EXAMPLE_MODEL)]
    drawn = {each: prices.forecasts(place, "C", "C", window, each)[0][:, column] for each in SHOWN}
    hits = {
        reading.name: [
            grid([example], [_EXAMPLE_MODEL], [prices.within_range(place, each).astype(float).tolist()])
        ]
        for reading, each in drawn.items()
    }
    tables = [
        Computed("stock_example", "One company's score", "company", hits, notes=[NOTE]),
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
    shown = {name: by_pair[PLUS_ONE][:, :, K24.index(name)] for name in ("sharp1", "flat5")}
    draw = partial(figures.example, prices, example, _EXAMPLE_MODEL, drawn[PLUS_ONE][:, 0])
    drawings = [
        Drawing("example", "One company, under n + 1", draw),
        Drawing(
            "pairs",
            "The sample's scores by pair of series, under n + 1",
            partial(figures.boxes, shown, _PAIRS, None),
        ),
        *_score_drawings(scores[PLUS_ONE], naive),
    ]
    best = max(scores[reading].mean(axis=0).max() for reading in CLAIMED)
    gist = (
        f"the best model lands in the day's range on {best:.1f} days of {settings.targets}, and yesterday's "
        f"close on {naive.mean():.1f}"
    )
    return Findings(tables, _claims(scores, naive, by_pair), drawings, gist)


def _pair_scores(prices: Prices, company: str, window: int, reading: Reading) -> Floats:
    """(pairs, 24)"""
    place = prices.place(company)
    hits = [
        prices.within_range(place, prices.forecasts(place, pair[0], pair[1], window, reading))
        for pair in _PAIRS
    ]
    return np.vstack(hits).astype(float)


def _sample_tables(sample: Sequence[str], by_pair: _Scores) -> list[Computed]:
    def readings(model: str) -> dict[str, list[Cells]]:
        return {each.name: [grid(sample, _PAIRS, by_pair[each][:, :, K24.index(model)])] for each in SHOWN}

    captioned = {f"flat5 as captioned, {each.name}": readings("flat5")[each.name] for each in CLAIMED}
    caption = "The paper's table is captioned ♭5. Its figures come out with ♯5, which the first rows show."
    table = partial(Computed, "stock_sample", nearby={})
    return [
        table("The sample's scores with sharp1", "company", readings("sharp1"), "sharp1", [_LETTERS, NOTE]),
        table(
            "The sample's scores with sharp5, and flat5",
            "company",
            readings("sharp5") | captioned,
            "flat5",
            [caption, _LETTERS, NOTE],
        ),
    ]


def _over_companies(
    group: str, title: str, stub: str, part: str, note: str, make: Callable[[Floats], Cells], scores: _Scores
) -> Computed:
    """The paper has one company fewer and does not name it, so each is left out in turn."""
    readings = {reading.name: [make(each)] for reading, each in scores.items()}
    nearby = {
        reading.name: [make(np.delete(each, company, axis=0)) for company in range(len(each))]
        for reading, each in scores.items()
    }
    return Computed(group, title, stub, readings, part, [note, NOTE], nearby=nearby)


def _summary(scores: Floats | Ints, columns: Sequence[str] = CRITERIA) -> Cells:
    least, lower, median, upper, most = np.percentile(scores, [0, 25, 50, 75, 100], axis=0)
    rows = [least, lower, median, scores.mean(axis=0), upper, most, scores.std(axis=0, ddof=1)]
    return grid(_STATISTICS, columns, np.array(rows))


def _summary_tables(scores: _Scores) -> list[Computed]:
    summarise, tables = partial(_over_companies, "stock_summaries"), []
    for at, name in enumerate(_METHODS):
        own = {reading: each[:, at] for reading, each in scores.items()}
        tables.append(
            summarise(f"The scores of {name} by criterion", "statistic", name, _LETTERS, _summary, own)
        )
    best = {reading: each.max(axis=1) for reading, each in scores.items()}

    def of_all(by_criterion: Floats) -> Cells:
        return _summary(by_criterion.max(axis=1, keepdims=True), ["score"])

    return [
        *tables,
        summarise("The best of nine methods by criterion", "statistic", "best", _HINDSIGHT, _summary, best),
        _over_companies(
            "stock_best_of_all", "The best of all 72 models", "statistic", "", _HINDSIGHT, of_all, best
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


def _criteria_tables(scores: _Scores) -> list[Computed]:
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
        Drawing(
            "scores",
            "The scores by criterion, under n + 1",
            partial(figures.boxes, by_method, CRITERIA, level),
        ),
        Drawing(
            "best", "The best scores, under n + 1", partial(figures.boxes, bests, [*CRITERIA, "all"], level)
        ),
        Drawing(
            "biplots",
            "The principal components, under n + 1",
            partial(figures.biplots, by_method, components(scores)),
        ),
    ]


def _claims(scores: _Scores, naive: Ints, by_pair: _Scores) -> list[Claim]:
    closing, absolute = np.char.startswith(_PAIRS, "C"), np.isin(CRITERIA, ["2", "5", "8"])
    pairs = {reading: each.mean(axis=(0, 2)) for reading, each in by_pair.items()}
    means = {reading: each.mean(axis=0) for reading, each in scores.items()}
    pair, mean = pairs[PLUS_ONE], means[PLUS_ONE]
    return [
        claim_under(
            "Forecasts of the close score highest",
            {reading: each[closing] > each[~closing].max() for reading, each in pairs.items()},
            f"Under n + 1, mean scores of {pair[closing].min():.1f} or more, against at most "
            f"{pair[~closing].max():.1f}",
        ),
        claim_under(
            "Criteria 2, 5 and 8 score highest",
            {
                reading: each[:, absolute].min(axis=1) > each[:, ~absolute].max(axis=1)
                for reading, each in means.items()
            },
            f"Under n + 1, mean score {mean[:, absolute].mean():.1f} against "
            f"{mean[:, ~absolute].mean():.1f}. The best of the 72 models has {mean.max():.1f}, and "
            f"yesterday's close has {naive.mean():.1f}",
        ),
    ]
