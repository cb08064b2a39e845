"""The pages about the code name only files, definitions and sections that exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.parametrize(
    "page", ["docs/architecture.md", "docs/papers.md", "docs/glossary.md", "CONTRIBUTING.md"]
)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_paths_and_the_definitions_in_them_exist(page):
    mentions = re.findall(r"(?:`(\w+)` in )?`([\w.]+/[\w./]*)`", text_of(page))
    assert len(mentions) > 15
    for name, path in mentions:
        assert (ROOT / path).exists(), path
        if name:
            source = (ROOT / path).read_text(encoding="utf-8")
            assert re.search(rf"^ *((def|class) {name}\b|{name}( =|:))", source, re.M), f"{name} in {path}"


def test_links_lead_to_sections(page):
    links = re.findall(r"\]\(([\w./-]+\.md)(?:#([\w-]+))?\)", text_of(page))
    assert links
    for target, anchor in links:
        assert anchor in {"", *anchors(Path(page).parent / target)}, f"{target}#{anchor}"
