"""A diagnosis as figures for programs, under names that do not change."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.diagnosis.candidates import Trial
from kahouadji_cli.diagnosis.identification import Correlogram, Stage
from kahouadji_cli.diagnosis.procedure import LEVEL, MODEL_COLUMN, Diagnosis, Period, ScoredCandidate
from kahouadji_cli.reporting.diagnosis.findings import findings
from kahouadji_cli.table import Cell, Column, Table, json_cell

Record = dict[str, Cell]
_SUBJECTS, _PLACES = ("model", "of"), ("period", "term", "lag")


def records(diagnosis: Diagnosis) -> dict[str, list[Record]]:
    """The rows of each table, by the table's name."""
    return {
        "choice": [choice_record(diagnosis)],
        "stationarity": list(map(stationarity_record, diagnosis.stages)),
        "correlogram": [row for pair in diagnosis.correlograms.items() for row in correlogram_records(*pair)],
        "comparison": [comparison_record(period, row) for period in diagnosis.periods for row in period.rows],
        "parameters": parameter_records(diagnosis),
        "residuals": list(map(residual_record, diagnosis.trials)),
        "forecasts": forecast_records(diagnosis),
    }


def document(diagnosis: Diagnosis) -> dict[str, object]:
    """For JSON, where a figure that is undefined or infinite is null."""
    tables = {
        name: [{key: json_cell(cell) for key, cell in row.items()} for row in rows]
        for name, rows in records(diagnosis).items()
    }
    return {
        "series": diagnosis.series.name,
        "findings": findings(diagnosis),
        "notes": diagnosis.notes,
        **tables,
    }


def long_table(diagnosis: Diagnosis) -> Table:
    """Every figure in one table, one a row, for CSV."""
    rows = [
        [diagnosis.series.name, table, _first(record, _SUBJECTS), _first(record, _PLACES), measure, value]
        for table, table_rows in records(diagnosis).items()
        for record in table_rows
        for measure, value in record.items()
        if measure not in _SUBJECTS + _PLACES and value is not None
    ]
    return Table("", [*map(Column, ("series", "table", "of", "at", "measure", "value"))], rows)


def _first(record: Record, keys: Sequence[str]) -> Cell:
    return next((record[key] for key in keys if key in record), None)


def choice_record(diagnosis: Diagnosis) -> Record:
    order = diagnosis.suggested.differencing
    return {
        "model": str(diagnosis.chosen.fit.order),
        "power": diagnosis.transform.power,
        "seasonal_strength": diagnosis.seasonal_strength if order.season_length > 1 else None,
        "suggested_differences": order.differences,
        "suggested_seasonal_differences": order.seasonal_differences,
    }


def stationarity_record(stage: Stage) -> Record:
    return {
        "of": stage.name,
        "n": stage.count,
        "adf": stage.adf.statistic,
        "adf_p": stage.adf.p_value,
        "kpss": stage.kpss.statistic,
        "kpss_p": stage.kpss.p_value,
        "ljung_box_p": stage.white_noise.p_value,
    }


def correlogram_records(name: str, correlogram: Correlogram) -> list[Record]:
    keys = ("acf", "acf_band", "pacf", "inverse_acf", "band")
    rows = np.column_stack([getattr(correlogram, key) for key in keys]).tolist()
    return [{"of": name, "lag": lag, **dict(zip(keys, row, strict=True))} for lag, row in enumerate(rows, 1)]


def comparison_record(period: Period, row: ScoredCandidate) -> Record:
    """Nothing is fitted to the validation period, so it has no degrees of freedom or criteria."""
    estimate = row.trial.fit.estimate
    fitted: Record = {"df": row.trial.freedom, "aic": estimate.aic, "sbc": estimate.bic}
    record: Record = {"model": row.trial.name, "period": period.name}
    return (
        record | (dict.fromkeys(fitted) if period.name == "validation" else fitted) | row.accuracy._asdict()
    )


def parameter_records(diagnosis: Diagnosis) -> list[Record]:
    return [
        {"model": str(trial.fit.order), **parameter._asdict()}
        for trial in diagnosis.trials
        for parameter in trial.parameters()
    ]


def residual_record(trial: Trial) -> Record:
    white_noise = trial.white_noise()
    return {
        "model": str(trial.fit.order),
        "deviation": trial.run.deviation,
        "lags": white_noise.lags or None,
        "ljung_box": white_noise.statistic,
        "ljung_box_p": white_noise.p_value,
        "zero_mean_p": trial.zero_mean().p_value,
    }


def forecast_records(diagnosis: Diagnosis) -> list[Record]:
    forecasts, model = diagnosis.forecasts, str(diagnosis.chosen.fit.order)
    labels = map(forecasts.calendar.label, forecasts.periods.tolist())
    figures = np.column_stack([forecasts.values, forecasts.bounds[MODEL_COLUMN, LEVEL]]).tolist()
    return [
        {"model": model, "period": label, "forecast": mean, "lo_95": lower, "hi_95": upper}
        for label, (mean, lower, upper) in zip(labels, figures, strict=True)
    ]
