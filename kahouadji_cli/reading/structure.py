"""Which series are sums of which, and which continue from which, as the user declares it."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.files.decoding import decode, load_bytes
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.series import Dataset, Flow
from kahouadji_cli.structure.building.declarations import Declarations
from kahouadji_cli.structure.building.steps import TotalOptions, build_structure
from kahouadji_cli.structure.unfinished import without_last_period

_LAG = re.compile(r"([1-9][0-9]{0,3}) *(y|years?)?", re.IGNORECASE)
_Sums = list[tuple[str, str | Sequence[str]]]
_Continues = list[tuple[str, str]]


def with_structure(
    dataset: Dataset,
    options: ReadOptions = DEFAULTS,
    path: str | Path | None = None,
    sums: Sequence[str] | Mapping[str, Sequence[str]] = (),
    continues: Sequence[str] | Mapping[str, str] = (),
) -> Dataset:
    """The dataset with its totals and its structure. Regressors must have been marked.

    Sums and flows are declared in the TOML file at `path`, and by dicts or texts such as `total=a+b`.
    """
    dataset = without_last_period(dataset) if options.unfinished else dataset
    filed_sums, filed_continues = _read_file(Path(path)) if path is not None else ([], [])
    flows = [_flow(*pair, dataset) for pair in filed_continues + _given_continues(continues)]
    wanted = TotalOptions(options.add_total, options.subtotals, options.absent)
    return build_structure(dataset, wanted, Declarations(filed_sums + _given_sums(sums), flows))


def _read_file(path: Path) -> tuple[_Sums, _Continues]:
    try:
        tables = tomllib.loads(decode(load_bytes(path), None)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    for key, table in tables.items():
        if key not in ("sums", "continues"):
            raise InputError(f"{path}: {unknown('table', key, ('sums', 'continues'))}")
        if not isinstance(table, dict):
            raise InputError(f"{path}: {key} must be a table. Start it with a line [{key}].")
    sums, continues = tables.get("sums", {}), tables.get("continues", {})
    for total, parts in sums.items():
        if not (isinstance(parts, list) and parts and all(isinstance(part, str) for part in parts)):
            raise InputError(f'{path}: write the sum {total!r} as a list of names: total = ["a", "b"].')
    for name, total in continues.items():
        if not isinstance(total, str):
            raise InputError(f'{path}: write what {name!r} continues from as one name: series = "total".')
    return list(sums.items()), list(continues.items())


def _given_sums(sums: Sequence[str] | Mapping[str, Sequence[str]]) -> _Sums:
    if not isinstance(sums, Mapping):
        return [_split(text, "--sum", "total=a+b") for text in sums]
    found: _Sums = []
    for total, parts in sums.items():
        names = list(map(str, parts)) if isinstance(parts, Iterable) and not isinstance(parts, str) else []
        if not names:
            raise InputError(f'Write the sum {total!r} as a list of names: sums={{"total": ["a", "b"]}}.')
        found.append((str(total), names))
    return found


def _given_continues(continues: Sequence[str] | Mapping[str, str]) -> _Continues:
    if not isinstance(continues, Mapping):
        return [_split(text, "--continues", "continuing=total") for text in continues]
    for name, total in continues.items():
        if not isinstance(total, str | Integral):
            raise InputError(f'Write what {name!r} continues from as one name: continues={{"a": "total"}}.')
    return [(str(name), str(total)) for name, total in continues.items()]


def _flow(name: str, text: str, dataset: Dataset) -> Flow:
    """`text` is the feeder, or the feeder and a lag, as `Births@5`. A name may hold an @ of its own."""
    feeder, at, lag = (part.strip() for part in text.rpartition("@"))
    if not at or any(series.name.casefold() == text.casefold() for series in dataset.series):
        return Flow(name, text)
    if not (match := _LAG.fullmatch(lag)):
        raise InputError(
            f"{name} continues from {text!r}, but {lag!r} is no lag. Give a number of periods from 1 up, "
            "as in K=Births@5, or of years, as in K=Births@5y."
        )
    periods = int(match[1]) * (dataset.series[0].season_length if match[2] else 1)
    if periods >= (span := dataset.end - min(series.start for series in dataset.series)):
        raise InputError(
            f"{name} continues from {text!r}, but the file spans only {span:,} periods, so no share can be "
            f"learnt. Add earlier values of {feeder}, or shorten the lag."
        )
    return Flow(name, feeder, periods)


def _split(text: str, option: str, form: str) -> tuple[str, str]:
    left, _, right = (side.strip() for side in str(text).partition("="))
    if not left or not right:
        raise InputError(f"{option} {text!r} is not of the form {form}.")
    return left, right
