"""Predicates may pass functions around and call them, but neither route of a query compares two."""

import pytest

import fpl
from fpl.base.errors import EvalError
from fpl.base.limits import Limits
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.loading import loads
from fpl.pipeline.predicate_queries import PredicateQuery

TEXT = """
import lists

double: INT -> INT
double(n) = 2 * n

actions: INT -> LIST((INT -> INT))
actions(k) = [double, n => n + k]

pred same: a x a
same(x, x).

pred result: INT x INT
result(k, n) :- member(f, actions(k)), f(5) = n.
"""


def answers(query, engine):
    found = []
    question = Question(query, Limits(), print, lambda _: None)
    question.engine = engine
    PredicateQuery(loads(TEXT), query).run(question, found.append)
    return found


@pytest.mark.parametrize("engine", ["equations", "solver"])
class TestRoutes:
    def test_functions_are_passed_and_called(self, engine):
        assert answers("result(1, n)", engine) == ["n = 10", "n = 6"]
        assert answers("same(actions(2), [_, _f]), _f(1) = n", engine) == ["n = 3"]

    def test_a_difference_before_the_functions_settles_it(self, engine):
        assert answers("same((1, actions(1)), (2, actions(1)))", engine) == []

    @pytest.mark.parametrize(
        "query",
        [
            "same(actions(1), actions(1))",
            "actions(1) = [_f, _g], same(_f, _g)",
            "actions(1) = [_f, _], same(_f, _f)",
            "actions(1) = [_f, _g], not same(_f, _g)",
            "actions(1) = [_, _g], member(_g, actions(2))",
        ],
    )
    def test_comparing_fails(self, engine, query):
        with pytest.raises(EvalError, match="functions cannot be compared: `"):
            answers(query, engine)


def test_a_query_that_no_order_makes_moded():
    with pytest.raises(EvalError, match="functions cannot be compared: `"):
        answers("same(x, y), actions(1) = [_f, _g], not same(_f, _g)", "auto")
    assert answers("same(x, y), x = [z], result(1, 6)", "auto") == ["x = [z], y = [z]"]


def test_python_neither_gives_nor_takes_functions():
    program = fpl.loads(TEXT)
    for name, *arguments in [("actions", 1), ("map", abs, [1])]:
        with pytest.raises(fpl.SortError, match="functions cannot be passed to or from Python"):
            program.call(name, *arguments)
    assert program.eval("map(f => f(4), actions(1))") == [8, 5]
