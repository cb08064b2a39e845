"""On random predicates and goals, a direct search, the solver and the equations on both engines agree."""

from collections import Counter

import pytest
from support import evaluate, load, needs_compiler

from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.predicate_queries import PredicateQuery
from fpl.pipeline.translation import translation
from properties.goal_generator import RandomProgram
from properties.goal_reference import Search, TooLong, value_text


def expected_rows(program, goal, shown):
    answers = Search(program.clauses).answers(goal, {})
    return [f"row({', '.join(value_text(answer[each], each.sort) for each in shown)})" for answer in answers]


def rows_of(text):
    return ["row(" + each.removesuffix(", ") for each in text[1:-1].split("row(")[1:]]


def solver_rows(loaded, text):
    query = PredicateQuery(loaded, text)
    answers = (
        dict(query.texts(each)) for each in query.by_solver(Question("", Limits(steps=20_000), print, print))
    )
    return [f"row({each['one']}, {each['two']})" for each in answers]


def compare(seed, shuffles, is_native=False):
    """Shuffled conjuncts give the same set, unless their order makes a generator endless."""
    program = RandomProgram(seed, shuffles)
    loaded = load(program.text)
    translated = load(translation(loaded))  # which raises whatever errors `fpl check` finds
    tally, values = Counter(), {}
    view = set if shuffles else list
    for number, (goal, shown, text) in enumerate(program.queries):
        name = f"query{number}"
        try:
            expected = view(expected_rows(program, goal, shown))
            values[name] = evaluate(loaded, name, steps=20_000 if shuffles else 500_000)
        except (TooLong, LimitError) as stop:
            assert shuffles or isinstance(stop, TooLong), name
            tally["too long"] += 1
            continue
        assert view(rows_of(values[name])) == expected, name
        assert evaluate(translated, name, steps=500_000) == values[name], name
        try:
            assert view(solver_rows(loaded, text)) == expected, name
            # An open answer has no mode, so the quantifiers go through the first order compiler.
            assert set(solver_rows(loaded, f"{text}, open = [other]")) == set(expected), name
        except LimitError:
            tally["too long for the solver"] += 1
        tally["with answers" if expected else "without"] += 1
    for name, value in values.items() if is_native else ():
        assert evaluate(loaded, name, "native", seconds=60) == value, name
    return tally


@pytest.mark.parametrize("shuffles", [False, True], ids=["in order", "shuffled"])
def test_search_solver_and_equations_agree(shuffles):
    tally = sum((compare(seed, shuffles) for seed in range(3)), Counter())
    assert tally["with answers"] >= 6


@needs_compiler
def test_native_code_agrees():
    assert compare(100, shuffles=False, is_native=True)["with answers"]
