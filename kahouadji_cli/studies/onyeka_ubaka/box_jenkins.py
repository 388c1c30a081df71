"""Box and Jenkins' procedure on yearly enrolment: Onyeka-Ubaka and others, on the University of Lagos."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kahouadji_cli.diagnosis.candidates import LAGOS_MODELS, Trial
from kahouadji_cli.diagnosis.procedure import LEVEL, MODEL_COLUMN, Diagnosis, diagnose
from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import setting
from kahouadji_cli.models.smoothing.local_level import fit_level
from kahouadji_cli.output import correlograms, plots
from kahouadji_cli.reporting.diagnosis.tables import correlogram_title
from kahouadji_cli.series import Series
from kahouadji_cli.studies.findings import Cells, Claim, Computed, Drawing, Findings, Value, claim, grid, once
from kahouadji_cli.studies.inputs import Inputs, require_range
from kahouadji_cli.studies.onyeka_ubaka import printed_checks
from kahouadji_cli.studies.published import Published
from kahouadji_cli.table import cell_text

CLAIMS = ("ARIMA(1,1,0) forecasts best of the four models",)
_UNITS = (
    "The paper reads its correlograms on square roots, but its intercepts are in students, so the models are "
    "fitted to the values themselves."
)
_SIGNS = "Moving-average terms have R's sign, which is the opposite of Box and Jenkins'."


@dataclass(frozen=True)
class BoxJenkinsSettings:
    horizon: int = setting(24, "how many periods to forecast")

    def __post_init__(self) -> None:
        require_range("horizon", self.horizon, 1, 1000)


def run(inputs: Inputs, settings: BoxJenkinsSettings) -> Findings:
    series = inputs.only_series()
    compared = diagnose(series, models=LAGOS_MODELS)
    preferred = diagnose(series, models=LAGOS_MODELS[:1], horizon=settings.horizon)
    roots = diagnose(series, "sqrt", LAGOS_MODELS[:1])
    if (differenced := roots.correlograms.get("d=1")) is None:
        raise InputError(
            f"The differences of {series.name} are constant, and have no correlogram. Use other data."
        )
    inverse = grid(
        range(1, len(differenced.acf) + 1), ["correlation"], differenced.inverse_acf[:, np.newaxis]
    )
    tables = [
        _table("arima_comparison", "The models compared, in sample", "model", _comparison(compared), _UNITS),
        _table("arima_estimates", "Their parameters", "term", _estimates(compared), _SIGNS),
        _table(
            "arima_forecasts", f"The forecasts of {_name(preferred.chosen)}", "year", _forecasts(preferred)
        ),
        _table(
            "arima_inverse_correlations", "Inverse autocorrelations of the roots' differences", "lag", inverse
        ),
    ]
    strips = [
        correlograms.Strip(
            correlogram_title(whole, name), replace(series, values=each.values), each.functions()
        )
        for whole, name in ((compared, "d=0"), (roots, "d=1"))
        if (each := whole.correlograms.get(name))
    ]
    fan = [(series, preferred.forecasts, MODEL_COLUMN)]
    drawings = [
        Drawing("correlograms", "The correlograms", partial(correlograms.figure, strips, series.name)),
        Drawing("forecasts", "The forecasts", partial(plots.fan_charts, fan)),
    ]
    checks = without_data(inputs.published)
    tables += [_missing_years(series), *checks.tables]
    claims = _claims(compared, _name(preferred.chosen))
    return Findings(tables, claims, [*drawings, *checks.drawings], checks.gist)


def without_data(published: Published) -> Findings:
    return printed_checks.findings(published)


def _missing_years(series: Series) -> Computed:
    """Equations 1 and 2."""
    fit, gaps = fit_level(series.values), np.flatnonzero(np.isnan(series.values)).tolist()
    estimates = np.column_stack([fit.smoothed, np.sqrt(fit.smoothed_variances + fit.noise_variance)])[gaps]
    cells = {
        "variance of the noise": {"estimate": fit.noise_variance},
        "variance of the steps": {"estimate": fit.step_variance},
        **grid(map(series.label, gaps), ["estimate", "standard error"], estimates),
    }
    return _table(
        "local_level", "A random walk plus noise, and the missing years by Kalman smoothing", "of", cells
    )


def _table(group: str, title: str, stub: str, cells: Cells, *notes: str) -> Computed:
    return Computed(group, title, stub, once(cells), notes=notes, fitted=list(cells))


def _name(trial: Trial) -> str:
    return str(trial.fit.order._replace(constant=False)).split()[0]


def _comparison(diagnosis: Diagnosis) -> Cells:
    rows = {
        _name(trial): [float(trial.freedom), trial.fit.estimate.aic, trial.fit.estimate.bic, *accuracy[1:]]
        for trial, accuracy in diagnosis.periods[-1].rows
    }
    figures = np.array(list(rows.values()))
    return grid(rows, ["DF", "AIC", "SBC", "AME", "RMSE", "MAPE", "R²"], figures)


def _estimates(diagnosis: Diagnosis) -> Cells:
    rows: dict[str, list[Value]] = {
        f"{_name(trial)} {'intercept' if term in ('mean', 'drift') else term}": list(figures)
        for trial in diagnosis.trials
        for term, *figures in trial.parameters()
    }
    return grid(rows, ["estimate", "standard error", "t", "p"], rows.values())


def _forecasts(diagnosis: Diagnosis) -> Cells:
    table = diagnosis.forecasts
    figures = np.hstack([table.values, table.bounds[MODEL_COLUMN, LEVEL]])
    return grid(map(table.calendar.label, table.periods.tolist()), ["forecast", "lower", "upper"], figures)


def _claims(diagnosis: Diagnosis, preferred: str) -> list[Claim]:
    held_back = [row for period in diagnosis.periods if period.name == "validation" for row in period.rows]
    if not held_back:
        return []
    best = min(held_back, key=lambda row: row.accuracy.rmse)
    evidence = (
        f"On the last {best.accuracy.n} values, held back, {_name(best.trial)} has the least one-step RMSE, "
        f"{cell_text(best.accuracy.rmse)}"
    )
    return [claim(CLAIMS[0], [_name(best.trial) == preferred], evidence)]
