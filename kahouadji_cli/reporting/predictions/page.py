"""What goes into the report of `predict`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from kahouadji_cli.names import with_symbol
from kahouadji_cli.output import plots
from kahouadji_cli.output.report.page import Folded, Item, Overview, Report
from kahouadji_cli.reporting.phrases import first_of
from kahouadji_cli.reporting.predictions import charts, sentences, tables, years
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.scoring.predicted import Predicted

_MOST_IN_GRID = 60


def prediction_page(ordered: OrderedPredictions, most_series: int | None) -> Report:
    """The overview has every series; `most_series` limits those that also have their own table."""
    ordered = ordered.in_whole_people
    lead = ordered.featured[0]
    records = filter(None, (years.record_table(ordered, each, with_symbol) for each in lead))
    sections: dict[str, Sequence[Item]] = {
        f"{lead[0].series.name}{tables.mark(lead[0])}": [*_details(lead, True, is_lead=True), *records],
        "Year by year": years.grids(ordered, with_symbol, _MOST_IN_GRID, all_terms=True)
        if years.years_of(lead[0]) > 1
        else [],
    }
    if ordered.others:
        rows = [each for group in ordered.current for each in group]
        overview = Overview(
            tables.overview(rows, with_symbol), [each.series.name for each in rows], spare_columns=2
        )
        sections |= {
            "All series at a glance": [overview],
            "Series by series": folded_series(ordered.others, most_series, sentences.headline, _details),
        }
    sections |= {table.title: [replace(table, title="")] for table in [ordered.retention] if table}
    if ordered.ended:
        forecasts = [] if most_series else folded_series(ordered.ended, None, sentences.headline, _details)
        sections[tables.ENDED] = [tables.ended_table(ordered.ended, ""), *forecasts]
    verdict, *further = sentences.opening(ordered)
    return Report(
        ordered.heading,
        verdict,
        sections,
        sentences.method(ordered),
        ordered.provenance,
        " ".join(sentences.preamble(ordered)),
        further,
    )


def folded_series(
    groups: Sequence[Sequence[Predicted]],
    most_series: int | None,
    headline: Callable[[Predicted], str],
    details: Callable[[Sequence[Predicted], bool], list[Item]],
) -> list[Item]:
    """The series after the one that opens the page. `details` is told whether to draw."""
    drawn, is_short = plots.MOST_PANELS // len(groups[0]) - 1, len(groups) < plots.MOST_PANELS
    folded: list[Item] = [
        Folded(
            group[0].series.name + tables.mark(group[0]),
            [headline(group[0]), *details(group, place < drawn)],
            anchor=group[0].series.name,
            is_printed=is_short,
        )
        for place, group in enumerate(groups[:most_series])
    ]
    limits = first_of(max(drawn, 0) + 1, len(groups) + 1, "drawn") + first_of(
        len(folded) + 1, len(groups) + 1, "given in full"
    )
    return (
        folded
        if is_short and not limits
        else [Folded(f"{len(folded):,} series", [*limits, *folded], is_printed=is_short)]
    )


def _details(group: Sequence[Predicted], is_drawn: bool, is_lead: bool = False) -> list[Item]:
    items: list[Item] = []
    for each in group:
        title = f"By {with_symbol(each.model)}{tables.mark(each)}" if len(group) > 1 else ""
        cautions = sentences.cautions(each) if each is not group[0] else []
        said = " ".join(
            [*cautions, *sentences.basis(each, is_lead), sentences.track_record(each, with_symbol)]
        )
        chart: list[Item] = [charts.picture_of(each)] if is_drawn else []
        table = tables.narrow_table(each, title)
        items += [table, *chart] if title else [*chart, table]
        items.append(said)
    return items
