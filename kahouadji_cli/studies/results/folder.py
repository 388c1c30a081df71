"""The folder of results: a folder for each study, and a front page."""

import json
from pathlib import Path

from kahouadji_cli.errors import InputError
from kahouadji_cli.output import plots
from kahouadji_cli.output.files import write_text
from kahouadji_cli.output.formats import csv_table, json_text
from kahouadji_cli.studies.findings import Claim
from kahouadji_cli.studies.reproduction import Reproduction, Summary
from kahouadji_cli.studies.results import front_page, pages
from kahouadji_cli.studies.study import BUNDLED, FORMAT_VERSION

PAGE, SUMMARY = "README.md", "summary.json"
_DOTS_PER_INCH = 80


def check_folder(out: Path, names: list[str]) -> None:
    """Refuse, before the work starts, to write over pages that `forecast reproduce` did not write."""
    for folder in [out / name for name in names]:
        if folder.is_symlink():
            raise InputError(f"{folder} is a link, which may lead out of {out}. Remove it, or change --out.")
        if (
            folder.exists()
            and not (folder / SUMMARY).is_file()
            and (folder.is_file() or any(folder.iterdir()))
        ):
            raise InputError(f"{folder} exists and does not hold a study's results. Give another --out.")
    page = out / PAGE
    if page.exists() and not page.read_bytes().startswith(front_page.TITLE.encode()):
        raise InputError(f"{page} is not a page of results, and would be lost. Give another --out.")
    stored_summaries(out)


def write_study(out: Path, reproduction: Reproduction) -> None:
    folder = out / reproduction.study.name
    texts = {PAGE: pages.study_page(reproduction)}
    for stem, table in reproduction.computed.items():
        texts |= {f"{stem}.md": pages.table_page(table), f"{stem}.csv": csv_table(pages.for_programs(table))}
    pictures = {f"{drawing.name}.png": drawing for drawing in reproduction.drawings}
    earlier = _read_summary(folder / SUMMARY)[1] if (folder / SUMMARY).exists() else []
    folder.mkdir(parents=True, exist_ok=True)
    # First, so that a run that is cut short leaves a folder that the next run knows for its own.
    record = {
        "format_version": FORMAT_VERSION,
        **reproduction.summary._asdict(),
        "files": [*texts, *pictures],
    }
    write_text(_inside(folder, SUMMARY), json_text(record))
    for name, text in texts.items():
        write_text(_inside(folder, name), text)
    for name, drawing in pictures.items():
        with plots.plot_style():
            plots.save(drawing.draw(), _inside(folder, name), _DOTS_PER_INCH)
    for path in list(folder.iterdir()):
        if path.name in earlier and path.name not in texts and path.name not in pictures:
            path.unlink()


def _inside(folder: Path, name: str) -> Path:
    """Writing follows links, so one is removed first."""
    if (folder / name).is_symlink():
        (folder / name).unlink()
    return folder / name


def write_front_page(out: Path) -> None:
    write_text(_inside(out, PAGE), front_page.text(stored_summaries(out)))


def stored_summaries(out: Path) -> dict[str, Summary]:
    """The bundled studies in the papers' order, then others by name."""
    found = {path.parent.name: path for path in sorted(out.glob(f"*/{SUMMARY}"))}
    names = dict.fromkeys([*(name for name in BUNDLED if name in found), *found])
    return {name: _read_summary(found[name])[0] for name in names}


def _read_summary(path: Path) -> tuple[Summary, list[str]]:
    """A summary, and the names of the files that were written with it."""
    try:
        document = json.loads(path.read_bytes())
        claims = [Claim(*claim) for claim in document["claims"]]
        tallies = {reading: {**tally} for reading, tally in document["tallies"].items()}
        texts = (str(document.get(key, "")) for key in ("lacks", "gist"))
        summary = Summary(str(document["title"]), tallies, claims, document["missing"], *texts)
        return summary, list(document["files"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a study's summary. Remove its folder, or give another --out."
        ) from error
