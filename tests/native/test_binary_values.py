"""The binary form of values, through Python's reader and through native code."""

from array import array

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as some
from support import needs_compiler

from fpl import Term
from fpl.base.errors import EngineError
from fpl.base.limits import Limits
from fpl.core.builtins import CONS, NIL
from fpl.core.flat.graph import Argument, Graph
from fpl.core.flat.program import Goal, Output
from fpl.interpreter.eval import Machine
from fpl.native.codegen.words import TEXT_TAG, Layout
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from fpl.pipeline.binary_values import Decoder, encoded
from fpl.pipeline.loading import loads
from fpl.python.inward import from_python
from fpl.python.outward import to_python
from native.engines import compiled, compiled_in, use_tiny_heap

PROGRAM = """
data NAT = 0 | s(NAT)
data TREE = leaf | node(TREE, CHAR, TREE) | all(BOOL, INT, NAT, STRING, LIST(TREE))
same: TREE -> TREE
same(x) = x
copy: TREE -> TREE
copy(leaf) = leaf
copy(node(left, c, right)) = node(copy(left), c, copy(right))
copy(all(b, i, n, text, trees)) = all(b, i, step(n), again(text), again(trees))
step: NAT -> NAT
step(0) = 0
step(s(n)) = s(n)
again: LIST(a) -> LIST(a)
again([]) = []
again([x | rest]) = [x | again(rest)]
"""
LEAF = Term("leaf")
EDGES = [sign * 2**bits + step for sign in (1, -1) for bits in (62, 63, 64, 128) for step in (-1, 0)]

trees = some.recursive(
    some.just(LEAF),
    lambda below: (
        some.builds(Term, some.just("node"), below, some.characters(exclude_categories=["Cs"]), below)
        | some.builds(
            Term,
            some.just("all"),
            some.booleans(),
            some.integers() | some.sampled_from(EDGES),
            some.integers(0, 2**47 - 1),
            some.text(),
            some.lists(below, max_size=3),
        )
    ),
    max_leaves=8,
)
LARGE = Term(
    "all", True, -(7**900), 3, "a\0é€😀" * 9000, [Term("all", False, each, 0, "", []) for each in EDGES]
)


def sent(loaded, tree):
    (term,), _ = from_python([tree], loaded.scope.symbol("same", 1).inputs, ["tree"], loaded.scope)
    return encoded(term, Layout(loaded.program))


def received(loaded, pieces):
    decoder, (sort,) = Decoder(Layout(loaded.program)), loaded.scope.symbol("same", 1).outputs
    terms = [term for piece in pieces for term in decoder.feed(piece)]
    return [to_python([term], sort, Machine(Limits()).force) for term in terms]


def through_native_code(program, name, tree):
    loaded, graph, pieces = program.loaded, Graph(), []
    function, argument = loaded.scope.symbol(name, 1), graph.node(Argument(0))
    goal = Goal(
        (), (Output(None, graph.node(function, argument), function.outputs[0]),), {}, {}, function.span
    )
    limits, arguments = Limits(seconds=60, megabytes=1000), {argument: sent(loaded, tree)}
    run(program.executable, loaded.program, [goal], pieces.append, limits, Form.VALUES, arguments)
    return received(loaded, pieces)


@pytest.fixture(scope="module")
def loaded():
    return loads(PROGRAM)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    yield from compiled_in(tmp_path_factory.mktemp("cache"), PROGRAM)


def test_the_words_of_the_manual(loaded):
    layout = Layout(loaded.program)
    cons, end = layout.tag(CONS), layout.word(NIL)
    assert encoded((CONS, 1, (CONS, 2, (NIL,))), layout) == array("Q", [cons, 2, cons, 4, end]).tobytes()
    assert encoded((CONS, "t", (CONS, "e", (CONS, "a", (NIL,)))), layout) == (
        array("Q", [TEXT_TAG, 3]).tobytes() + b"tea\0\0\0\0\0" + array("Q", [end]).tobytes()
    )


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(values=some.lists(trees, max_size=3), size=some.integers(1, 40))
@example(values=[LARGE, LEAF], size=13)
def test_values_are_read_from_pieces_of_any_size(loaded, values, size):
    data = b"".join(sent(loaded, each) for each in values)
    assert received(loaded, [data[start : start + size] for start in range(0, len(data), size)]) == values


def test_a_numeral_that_no_word_holds_is_refused(loaded):
    with pytest.raises(EngineError, match="too large"):
        sent(loaded, Term("all", True, 0, 2**47, "", []))


@needs_compiler
@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(tree=trees, name=some.sampled_from(["same", "copy"]))
@example(tree=LARGE, name="same")
def test_native_code_gives_back_what_it_is_sent(program, tree, name):
    assert through_native_code(program, name, tree) == [tree]


@needs_compiler
def test_a_deep_value_crosses_while_the_collector_runs(monkeypatch, tmp_path):
    use_tiny_heap(monkeypatch, tmp_path)
    tree = LARGE
    for _ in range(3000):
        tree = Term("node", tree, "x", LEAF)
    with compiled(PROGRAM) as program:
        assert through_native_code(program, "copy", tree) == [tree]
