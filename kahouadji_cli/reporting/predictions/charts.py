"""Which periods a prediction's chart shows."""

import numpy as np

from kahouadji_cli.output import term_charts
from kahouadji_cli.output.report.page import Picture
from kahouadji_cli.output.term_charts import Track
from kahouadji_cli.reporting.predictions import tables
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.terms import has_terms, main_term
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.series import Floats, Ints, Series

_YEARS_SHOWN = 12
_CYCLES_SHOWN = 4
_MOST_SEASONS_APART = 4


def tracks_of(predicted: Predicted) -> list[Track]:
    """One for each term that is forecast, in their order; one in all for months, weeks or days."""
    series, ahead = predicted.series, predicted.forecasts.periods
    length, first, last = series.season_length, int(ahead[0]), int(ahead[-1])
    is_apart = _has_few_seasons(series)
    back = max((_YEARS_SHOWN if is_apart else _CYCLES_SHOWN) * length, 3 * len(ahead))
    periods = np.arange(max(series.start, first - back), last + 1)
    if not is_apart or length == 1:
        return [_track(predicted, "", periods)]
    return [
        _track(
            predicted,
            series.calendar.season(start) or f"Season {(start - series.start) % length + 1}",
            periods[(periods - start) % length == 0],
        )
        for start in {period % length: period for period in ahead.tolist()}.values()
    ]


def main_track(predicted: Predicted) -> Track:
    """Fall's, where there is room for one term only."""
    tracks, term = tracks_of(predicted), main_term(predicted.series)
    season = None if term is None else predicted.series.calendar.season(term)
    return next((each for each in tracks if each.term == season), tracks[0])


def titled_tracks(predicted: Predicted) -> tuple[str, list[Track]]:
    """A prediction's chart: its title, and what is drawn."""
    return f"{predicted.series.name}, by {predicted.model}{tables.mark(predicted)}", tracks_of(predicted)


def picture_of(predicted: Predicted) -> Picture:
    panels = tracks_of(predicted)
    by_term = ", term by term" if panels[0].term else ""
    description = f"{predicted.series.name}: history, forecast and ranges{by_term}"
    return Picture(term_charts.wide_figure([("", panels)]), description, term_charts.narrow_figure(panels))


def _has_few_seasons(series: Series) -> bool:
    return series.season_length <= _MOST_SEASONS_APART or has_terms(series)


def _track(predicted: Predicted, term: str, periods: Ints) -> Track:
    series, table = predicted.series, predicted.forecasts

    def along(values: Floats, ordinals: Ints = table.periods) -> Floats:
        placed = np.full((len(periods), *values.shape[1:]), np.nan)
        placed[np.isin(periods, ordinals)] = values[np.isin(ordinals, periods)]
        return placed

    return Track(
        term,
        [series.calendar.label(period) for period in periods.tolist()],
        along(as_read(series), series.start + np.arange(len(series.values))),
        np.isin(periods, list(series.abnormal)),
        along(predicted.mean),
        {
            level: along(pair)
            for (model, level), pair in sorted(table.bounds.items())
            if model == predicted.model
        },
        along(predicted.plain) if predicted.plain is not None and predicted.is_moved else None,
        decimals(predicted),
    )
