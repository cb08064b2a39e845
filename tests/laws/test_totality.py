"""Measures are found for recursions of many shapes, and a function that is not total is never said to be."""

import re
from pathlib import Path

import pytest
from support import load

from fpl.base.limits import Limits
from fpl.laws.proving import Proving
from fpl.laws.session import Session
from fpl.laws.surveying import totality_reports
from fpl.pipeline import loading

FILE = Path(__file__).with_name("recursions.fpl")
DECLARED = re.findall(r"^(% partial\n|% unknown\n)?(\w+):", FILE.read_text(encoding="utf-8"), re.M)


@pytest.fixture(scope="module")
def session():
    return Session(loading.load(FILE), Limits(), 120)


@pytest.mark.parametrize(("comment", "name"), DECLARED, ids=[name for _, name in DECLARED])
def test_just_the_total_functions_are_shown_total(session, comment, name):
    function = session.loaded.scope.symbols.meanings[name]
    session.within_effort(lambda: session.admit([function]))
    assert function in session.theory.admitted
    assert (function in session.theory.total) == (not comment)


def test_the_reports_give_a_call_that_fails_or_the_recursion():
    loaded = load(
        """
        rare: INT -> INT
        rare(n) = 1 div (n * 7 - 6913580247)
        swapped: LIST(a) x LIST(a) -> INT
        swapped([], _) = 0
        swapped([item | rest], others) = swapped([item | others], rest)
        extern outside: INT -> INT
        inside: INT -> INT
        inside(n) = outside(n)
        """
    )
    rare, swapped, inside = totality_reports(Session(loaded, Limits(), 3))
    assert (rare.verdict, rare.call) == ("partial", "rare(987654321)")
    assert swapped.verdict == inside.verdict == "unknown"
    assert "from `swapped([item | rest], others)` to `swapped([item | others], rest)`" in swapped.details[0]
    assert inside.details == ["nothing is known of the extern `outside`"]


def test_a_law_above_suggests_a_measure():
    loaded = load(
        """
        data SUM = one | plus(SUM, SUM)
        lefts: SUM -> INT
        lefts(one) = 0
        lefts(plus(a, _)) = 1 + lefts(a)
        turned: SUM -> SUM
        turned(plus(plus(a, b), c)) = turned(plus(a, plus(b, c)))
        turned(t) = t, otherwise
        law natural: lefts(t) >= 0
        law ends: turned(t) == turned(t)
        """
    )
    assert [each.verdict for each in Proving(Session(loaded, Limits(), 60)).reports(loaded.laws)] == [
        "PROVED"
    ] * 2
