"""A diagnosis as tables for people."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from kahouadji_cli.diagnosis.identification import Correlogram
from kahouadji_cli.diagnosis.procedure import RESIDUALS, Diagnosis, Period
from kahouadji_cli.reporting.diagnosis import records
from kahouadji_cli.reporting.diagnosis.findings import findings
from kahouadji_cli.reporting.diagnosis.records import Record
from kahouadji_cli.series import Floats
from kahouadji_cli.table import Block, Cell, Column, Table, suitable_decimals

Bars = Callable[[Floats, Floats], list[str]]
"""Draws correlations and their bands as a line of text each."""

AIC_WARNING = "AIC and SBC do not compare across different differencing: the models describe different data."
_COLUMNS = {
    "of": Column("Differences"),
    "model": Column("Model"),
    "period": Column("Period"),
    "term": Column("Term"),
    "n": Column("n"),
    "adf": Column("ADF", 3),
    "adf_p": Column("ADF p", 3),
    "kpss": Column("KPSS", 3),
    "kpss_p": Column("KPSS p", 3),
    "df": Column("DF"),
    "aic": Column("AIC", 2),
    "sbc": Column("SBC", 2),
    "ame": Column("AME"),
    "rmse": Column("RMSE"),
    "mape": Column("MAPE %", 2),
    "r_squared": Column("R²", 3),
    "estimate": Column("Estimate"),
    "standard_error": Column("Standard error"),
    "t": Column("t", 2),
    "p_value": Column("p", 4),
    "deviation": Column("Deviation"),
    "lags": Column("Lags"),
    "ljung_box": Column("Ljung-Box", 2),
    "ljung_box_p": Column("Ljung-Box p", 3),
    "zero_mean_p": Column("Zero mean p", 3),
    "forecast": Column("Forecast"),
    "lo_95": Column("95% low"),
    "hi_95": Column("95% high"),
}


def blocks(diagnosis: Diagnosis, bars: Bars | None = None) -> list[Block]:
    """The whole walk in order, ending with the findings."""
    drawn = correlogram_tables(diagnosis, bars)
    of_residuals = [drawn.pop(RESIDUALS)] if RESIDUALS in drawn else []
    identifying = [stationarity_table(diagnosis), *drawn.values()]
    checking = [residual_table(diagnosis), *of_residuals]
    return [
        *identifying,
        *estimation_tables(diagnosis),
        *checking,
        forecast_table(diagnosis),
        findings(diagnosis),
    ]


def estimation_tables(diagnosis: Diagnosis) -> list[Table]:
    """The comparison over each period, and the parameters if there are any."""
    tables = [
        *(comparison_table(diagnosis, period) for period in diagnosis.periods),
        parameter_table(diagnosis),
    ]
    return [table for table in tables if table.rows]


def _table(
    diagnosis: Diagnosis, title: str, rows: Sequence[Record], notes: Sequence[str], omit: str = ""
) -> Table:
    keys = [
        key for key in (rows[0] if rows else ()) if key != omit and any(row[key] is not None for row in rows)
    ]
    cells = [[row[key] for key in keys] for row in rows]
    return Table(f"{diagnosis.series.name}: {title}", [_COLUMNS[key] for key in keys], cells, notes)


def stationarity_table(diagnosis: Diagnosis) -> Table:
    notes = [
        "A stationary series has a small ADF p and a large KPSS p. KPSS p is tabled only from 0.01 to 0.10."
        " A small Ljung-Box p means that there is autocorrelation to model."
    ]
    if diagnosis.series.season_length > 1:
        notes.append(
            f"d counts ordinary differences and D seasonal ones."
            f" Seasonal strength: {diagnosis.seasonal_strength:.2f}."
        )
    rows = list(map(records.stationarity_record, diagnosis.stages))
    return _table(diagnosis, f"stationarity of {diagnosis.transform}", rows, notes)


def correlogram_title(diagnosis: Diagnosis, name: str) -> str:
    """What a correlogram is of: the series, its differences or the chosen model's residuals."""
    return (
        f"residuals of {diagnosis.chosen.fit.order}"
        if name == RESIDUALS
        else f"{diagnosis.transform}, {name}"
    )


def correlogram_tables(diagnosis: Diagnosis, bars: Bars | None = None) -> dict[str, Table]:
    title = f"{diagnosis.series.name}: correlogram of"
    return {
        name: _correlogram_table(f"{title} {correlogram_title(diagnosis, name)}", correlogram, bars)
        for name, correlogram in diagnosis.correlograms.items()
    }


def _correlogram_table(title: str, correlogram: Correlogram, bars: Bars | None) -> Table:
    columns, cells = [Column("Lag")], list[Sequence[Cell]]([range(1, len(correlogram.acf) + 1)])
    for name, (correlations, band) in correlogram.functions().items():
        columns += [Column("", 2), Column(name)] if bars else [Column(name, 3)]
        cells += [correlations.tolist(), *([bars(correlations, band)] if bars else [])]
    first, last = correlogram.acf_band[[0, -1]]
    note = f"95% bands: ±{first:.2f}, widening for the ACF to ±{last:.2f} at the last lag."
    note += " Bars run from -1 to 1; a heavy one is outside its band." if bars else ""
    return Table(title, columns, list(zip(*cells, strict=True)), [note])


def comparison_table(diagnosis: Diagnosis, period: Period) -> Table:
    first, last = (diagnosis.series.label(period.positions[end]) for end in (0, -1))
    errors = f"Errors are of the same {period.rows[0].accuracy.n:,} one-step predictions, in the data's units"
    if period.name == "validation":
        notes = [f"{errors}, by the models of the estimation period."]
    else:
        notes = [f"{errors}, by models fitted to this period, so they flatter."]
        notes += [AIC_WARNING] if len({row.trial.fit.order.differencing for row in period.rows}) > 1 else []
    notes += diagnosis.notes if period.name == "whole" else []
    rows = [records.comparison_record(period, row) | {"n": None} for row in period.rows]
    return _table(diagnosis, f"{period.name} period, {first} to {last}", rows, notes, omit="period")


def parameter_table(diagnosis: Diagnosis) -> Table:
    note = "Fitted to the whole series. MA terms are added, as in R: Box and Jenkins subtract them."
    rows = records.parameter_records(diagnosis)
    # Data in small units have a small mean or drift, which four decimals would show as zero.
    decimals = max([4, *(suitable_decimals([row["standard_error"]]) - 2 for row in rows)])
    table = _table(diagnosis, f"parameters, on {diagnosis.transform}", rows, [note])
    return _with_decimals(table, decimals)


def residual_table(diagnosis: Diagnosis) -> Table:
    note = "A small p means that the model has left something out."
    return _table(diagnosis, "residual checks", list(map(records.residual_record, diagnosis.trials)), [note])


def forecast_table(diagnosis: Diagnosis) -> Table:
    notes = ["The limits take the model and its parameters as known."]
    if diagnosis.transform.name != "none":
        notes.append(f"Transformed back from {diagnosis.transform}, so each forecast is a median.")
    title = f"forecasts by {diagnosis.chosen.fit.order}"
    table = _table(diagnosis, title, records.forecast_records(diagnosis), notes, omit="model")
    return _with_decimals(table, suitable_decimals(diagnosis.forecasts.values.ravel().tolist()))


def _with_decimals(table: Table, decimals: int) -> Table:
    """The table with these decimals in every column that has none of its own."""
    columns = [column if column.decimals else Column(column.name, decimals) for column in table.columns]
    return replace(table, columns=columns)
