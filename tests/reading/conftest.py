import math
import shlex

import pytest

from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Puts text or bytes in a file. The name has no extension: the content must tell the format."""
    path = tmp_path_factory.mktemp("reading") / "table"

    def write(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def read(write):
    return lambda content, **options: read_source(write(content), ReadOptions(**options))


@pytest.fixture(scope="session")
def contents():
    """A dataset as {name: (first label, values)}, with None for a missing value."""
    return lambda dataset: {
        series.name: (series.label(0), [None if math.isnan(value) else value for value in series.values])
        for series in dataset.series
    }


@pytest.fixture(scope="session")
def as_options():
    """Options as they would be typed, as the fields of ReadOptions."""

    def as_options(typed):
        words, options = shlex.split(typed), {}
        for name, value in zip(words[::2], words[1::2], strict=True):
            field = name.removeprefix("--").replace("-", "_")
            if field.endswith("column"):
                options.setdefault(field + "s", []).append(value)
            else:
                options[field] = value
        return options

    return as_options
