"""Where the bundled folders are."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["datasets", "configs"]) -> Path:
    """A wheel carries the folder inside the package; a checkout has it beside the package."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
