"""examples/clearances.fpl against the same policy worked out as a table."""

from pathlib import Path

import pytest
from support import ENGINES, command_here, evaluate

from fpl.pipeline import loading

PATH = Path(__file__).parents[2] / "examples" / "clearances.fpl"
DOCUMENTS = ["handbook", "roadmap", "budget", "payroll", "merger"]
# The initials of the actions that each person may take on each document.
RIGHTS = {
    "ada": ["rw", "rw", "rwa", "rwa", "rw"],
    "bo": ["r", "", "rw", "rwa", ""],
    "cy": ["r", "", "rw", "rw", ""],
    "dee": ["r", "rw", "rw", "", ""],
    "eli": ["", "", "", "", ""],
}
CASES = [
    (person, action, document)
    for person, rights in RIGHTS.items()
    for action in ("read", "write", "approve")
    for document, initials in zip(DOCUMENTS, rights, strict=True)
    if action[0] in initials
]


@pytest.mark.parametrize("engine", ["equations", "solver"])
def test_every_right_is_listed_once(engine):
    lines = command_here("query", PATH, "may(p, a, d)", "--engine", engine).stdout.splitlines()
    assert lines == ["p = {}, a = {}, d = {}".format(*each) for each in CASES]


@pytest.mark.parametrize("engine", ENGINES)
def test_decisions_and_audits(engine):
    loaded = loading.load(PATH)
    cases = ["ada, read, merger", "eli, read, handbook", "cy, read, roadmap", "dee, read, payroll"]
    goal = ", ".join(f"decide({each})" for each in [*cases, "bo, approve, budget"])
    expected = "[allowed, is_suspended, has_no_role, lacks([personal]), is_the_author]"
    assert evaluate(loaded, f"[{goal}]", engine) == expected
    assert evaluate(loaded, "duties_are_separate && no_document_is_orphaned", engine) == "true"
    assert evaluate(loaded, "indispensable", engine) == "[ada]"
