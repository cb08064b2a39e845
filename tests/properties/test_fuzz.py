"""A quick part of `fuzzing.py`, which says how to run more, and the inputs with which it found faults."""

import os
from pathlib import Path

import pytest

from properties import fuzzing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="a hang is caught by a signal")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("language", fuzzing.LANGUAGES[:4])
def test_damaged_input(language):
    statuses = set()
    for seed in range(fuzzing.LANGUAGES.index(language), 600, len(fuzzing.LANGUAGES)):
        if seed < 90 or not {0, 2} <= statuses:  # the trials change whenever an example does
            statuses.update(fuzzing.run(seed))
    assert {0, 2} <= statuses  # some of it is refused, and some gets past the checks


@pytest.mark.parametrize(
    ("body", "argument", "status"),
    [
        ("all([Y], (member(Y, [G]) -> (Y, 1 ; Y = 2)))", "true", 1),
        ("all([Y], (member(Y, G) -> Y))", "[true, 1 < 2]", 0),
        ("all([Y], (member(Y, G) -> Y))", "[true, fail]", 1),
        ("all([Y], (member(Y, [1]), G -> Y = 2))", "fail", 0),
        ("all([Y], (member(Y, [1]) -> Y = 1)), G", "true", 0),
        ("all([Y], (member(Y, [1]) -> Y = 1)), setof(x, G, [x])", "Z^member(Z, [1, 2])", 0),
    ],
)
def test_a_variable_or_a_number_as_a_goal_beside_a_quantifier(body, argument, status):
    Path("a.pl").write_text(f"p(G) :- {body}.\n")
    assert fuzzing.status_of(["check", "a.pl"]) == 0
    assert fuzzing.status_of(["query", "a.pl", f"p({argument})"]) == status


def test_a_stray_bracket_in_a_declaration():
    Path("a.fpl").write_text("f: INT) -> INT -> INT\n")
    assert fuzzing.status_of(["check", "a.fpl"]) == 2
