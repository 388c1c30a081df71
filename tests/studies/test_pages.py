"""The results as a reader meets them."""

import re

from kahouadji_cli.studies.findings import Computed, once
from kahouadji_cli.studies.published import Printed
from kahouadji_cli.studies.results.pages import table_page
from kahouadji_cli.studies.verdicts import TableCheck


def test_every_link_in_the_results_leads_to_a_file_that_is_kept(root):
    ignored = {(root / line).resolve() for line in (root / ".gitignore").read_text().splitlines()}
    targets = {
        (page.parent / link).resolve()
        for page in (root / "results").rglob("*.md")
        for link in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    }
    assert {(root / f"results/neiu/figure-{number}.png").resolve() for number in range(1, 19)} <= targets
    assert [target for target in targets if target in ignored or not target.is_file()] == []


def test_the_front_page_leads_with_neiu_and_has_a_picture_a_paper(root):
    page = (root / "results/README.md").read_text(encoding="utf-8")
    sections = page.partition("<details>")[0].split("\n## ")[1:]
    assert "NEIU" in sections[0].splitlines()[0]
    assert [section.count("![") for section in sections] == [1] * 5


def test_a_half_is_shown_as_one_and_is_not_exact_where_the_paper_prints_halves():
    printed = Printed("", "", {"median": {"a": "71", "b": "72"}, "quartile": {"a": "75", "b": "75.5"}})
    ours = {"median": {"a": 71.5, "b": 71.5}, "quartile": {"a": 74.5, "b": 75.5}}
    page = table_page(TableCheck(Computed("", "", "", once(ours)), printed))
    assert re.findall(r"\S+ → [\d.]+ \S", page) == [
        "71 → 71.5 ✗",
        "72 → 71.5 ✓",
        "75 → 74.5 ✗",
        "75.5 → 75.5 ✓",
    ]
