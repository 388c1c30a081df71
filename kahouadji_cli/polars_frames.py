"""polars frames as pandas ones. This needs neither polars nor pyarrow to be imported."""

from typing import Any


def from_polars(given: Any) -> Any:
    """A polars DataFrame, LazyFrame or Series as a pandas DataFrame. Anything else comes back as it is."""
    kind = next((each.__name__ for each in type(given).__mro__ if each.__module__.startswith("polars.")), "")
    if kind not in ("DataFrame", "LazyFrame", "Series"):
        return given
    import pandas as pd

    columns = {}
    for column in [given] if kind == "Series" else given.lazy().collect().get_columns():
        # A float would round a long identifier, and spell it with a point.
        is_gappy_count = column.dtype.is_integer() and column.null_count()
        values = (
            pd.Series(column.to_list(), dtype="Int64") if is_gappy_count else pd.Series(column.to_numpy())
        )
        zone = getattr(column.dtype, "time_zone", None)
        columns[column.name or "value"] = values.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else values
    return pd.DataFrame(columns)
