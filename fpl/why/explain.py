"""Explains a goal, a term or a call. The interpreter always gives the answer first."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from fpl.base.errors import CheckError, EvalError
from fpl.base.files import text_source
from fpl.base.limits import Limits
from fpl.core.builtins import NOT
from fpl.core.flat.graph import Argument, Graph
from fpl.core.flat.program import Goal
from fpl.core.sorted.terms import Call, FirstOrder, is_goal
from fpl.core.sorts import Function, Predicate
from fpl.core.surface.modules import Module
from fpl.interpreter.linker import Linker
from fpl.lower.predicates.procedures import OUTPUT
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.predicate_queries import PredicateQuery
from fpl.syntax.reader import read_goal
from fpl.why.calls import Wording
from fpl.why.denials import Reasons
from fpl.why.engine import Engine
from fpl.why.reasons import DEFAULT_DEPTH, Account, Reason
from fpl.why.source_text import one_line
from fpl.why.values import force, value_text
from fpl.why.watching import Frame

# Of a goal's value, so many parts are evaluated, and so many characters shown.
_MOST_PARTS, _ANSWER_WIDTH = 200, 240


def explain(loaded: Loaded, text: str, limits: Limits, depth: int = DEFAULT_DEPTH) -> Account:
    """What `fpl eval` or `fpl query` would take. Raises `CheckError`, or `EvalError` if a query fails."""
    source, extension = text_source("<goal>", text), Extension(loaded)
    try:
        stages = extension.add(Module(source, goal=read_goal(source)))
    except CheckError:
        if not any(
            isinstance(loaded.scope.symbol(each, 0), Predicate) for each in re.findall(r"[\w'.]+", text)
        ):
            raise
        return _query(loaded, text, limits, depth)
    goal = stages.inferred.goal
    assert goal and stages.flat.goal
    term = goal.invocations[0].term
    while isinstance(term, Call) and term.symbol is NOT:
        term = term.parts[0]
    if goal.is_term and is_goal(term) and not (isinstance(term, FirstOrder) and term.operator == "for"):
        return _query(loaded, text, limits, depth)
    return _term(Reasons(Engine(extension, loaded.linker, limits), depth), stages.flat.goal)


def explain_call(
    loaded: Loaded,
    host: Linker,
    symbol: Function | Predicate,
    inputs: Sequence[Any],
    limits: Limits,
    depth: int,
    convert: Callable[[Any, Callable[[Any], Any]], object],
) -> Account:
    """`convert` is given the call and what evaluates a term, and evaluates all that it needs."""
    extension = Extension(loaded)
    function = extension.function(symbol) if isinstance(symbol, Predicate) else symbol
    reasons, graph = Reasons(Engine(extension, host, limits), depth), Graph()
    terms = {graph.node(Argument(place)): each for place, each in enumerate(inputs)}
    node, frame = graph.node(function, *terms), Frame(reasons.watcher, terms, {}, depth)
    failure = _attempt(reasons, lambda: convert(frame.term(node), reasons.engine.machine.force))
    tree = reasons.calls.reason(frame.calls[node])
    reasons.agenda.finish()
    if isinstance(symbol, Predicate) and not failure:
        return Account(tree, str(tree.holds).lower(), tree.holds)
    return Account(tree, None if failure else tree.value, None, failure)


def _attempt(reasons: Reasons, evaluate: Callable[[], object]) -> EvalError | None:
    try:
        evaluate()
    except EvalError as failure:
        reasons.calls.has_failed = True
        return failure
    return None


def _term(reasons: Reasons, goal: Goal) -> Account:
    frame, machine = Frame(reasons.watcher, {}, goal.places, reasons.room.calls), reasons.engine.machine
    texts: dict[str, str] = {}

    def evaluate() -> None:
        for node in goal.demands:
            machine.evaluate(frame.term(node))
        for name, node, sort in goal.outputs:
            force([frame.term(node)], machine, _MOST_PARTS)
            texts[name or ""] = value_text(frame.term(node), sort, _ANSWER_WIDTH, "...")

    failure = _attempt(reasons, evaluate)
    answer = None if failure else texts.get("") or ", ".join(map(" = ".join, texts.items()))
    tree = Reason("term", one_line(goal.span))
    tree.children = reasons.calls.below(goal.roots(), Wording(frame, goal.names, goal.places, {}, set()))
    is_term = [each.name for each in goal.outputs] == [None]
    call = frame.calls.get(goal.outputs[0].node) if is_term else None
    reasons.agenda.finish()
    if call and not call.is_hidden and tree.children:
        *arguments, own = tree.children
        tree = replace(own, text=tree.text, children=[*own.children, *arguments])
    if failure:
        tree.holds, tree.note = False, tree.note or "fails"
    elif is_term:
        tree.value = answer
    else:
        tree.values = texts
    return Account(tree, answer, None, failure)


def _query(loaded: Loaded, text: str, limits: Limits, depth: int) -> Account:
    query = PredicateQuery(loaded, text)
    reasons = Reasons(engine := Engine(query.extension, loaded.linker, limits), depth)
    procedure = engine.compiler.procedure(query.predicate, OUTPUT)
    starts = list(reasons.search.starts(procedure, ()))
    tree = Reason("goal", one_line(procedure.span), engine.holds(procedure, ()))
    answer = str(tree.holds).lower()
    if tree.holds:
        end = next(reasons.search.ends(starts, descends=True))
        values = engine.machine.evaluate(reasons.search.proof(end).outputs[0])[1:]
        for (name, sort), value in zip(query.sorts.items(), values, strict=False):
            force([value], engine.machine, _MOST_PARTS)
            tree.values[name] = value_text(value, sort, _ANSWER_WIDTH, "...")
        answer = ", ".join(map(" = ".join, tree.values.items())) or answer
        tree.children = reasons.conjuncts(end, reasons.room)
    elif starts:
        tree.children = reasons.furthest(starts[0], procedure.clauses[0].actions, reasons.room)
    reasons.agenda.finish()
    if sum(each.kind != "near" for each in tree.children) == 1 and len(procedure.clauses[0].actions) == 1:
        only, *near = tree.children
        values = tree.values | (only.values if only.kind == "test" else {})
        tree = replace(only, values=values, children=[*only.children, *near])
    return Account(tree, answer, tree.holds)
