"""What a closure at a failing step means, and how the evaluation came to need it."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from fpl.base.diagnostics import Label
from fpl.base.errors import EvalError
from fpl.base.source import Span
from fpl.core.builtins import CONS, IF, NIL, Primitive
from fpl.core.flat.constants import NEEDS_ITSELF
from fpl.core.flat.graph import Expect, Numeral
from fpl.core.flat.match_trees import Scan, Switch
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.notation import compared_functions
from fpl.core.sorts import Function, Predicate
from fpl.interpreter.closures import FORWARD, INSTANTIATE, RACE, UNIFY, Closure, Step
from fpl.interpreter.refutations import (
    Refutation,
    branch_taken,
    refuted_at,
    refuted_in_race,
    refuted_in_scan,
    test_on,
)
from fpl.interpreter.sketches import selection, sketch

_LOOKED_AT, _MOST_PREDICATES = 10_000, 3


def _brief(term: Any) -> str:
    return sketch(term, 60)


def _calls(waiting: list[Closure]) -> list[Closure]:
    return [each for each in waiting if each[0] is not FORWARD and not selection(each)]


def _predicate(closure: Closure) -> Predicate | None:
    """The one that a closure's step was generated for."""
    step = closure[0]
    if hasattr(step, "site"):
        return step.site.definition.symbol.serves  # type: ignore[no-any-return]
    operation = step.origin.operation if hasattr(step, "origin") else None
    return operation.serves if isinstance(operation, Function) else None


def predicates_at(closure: Closure, waiting: list[Closure]) -> str:
    """The predicates that an evaluation is in, the innermost first, or nothing if there are none."""
    ends = [closure, *waiting[:-_LOOKED_AT:-1], *waiting[_LOOKED_AT::-1]]
    names = dict.fromkeys(f"`{each.name}`" for each in map(_predicate, ends) if each and not each.is_lifted)
    return ", called from ".join(list(names)[:_MOST_PREDICATES])


def _merged(calls: list[Closure]) -> tuple[list[Closure], dict[int, Span]]:
    """The calls that fill a table become the one that asked for it, which waits where the innermost does."""

    def stored(closure: Closure) -> Predicate | None:
        predicate = _predicate(closure)
        return predicate if predicate and predicate.kind != "clauses" else None

    kept: list[Closure] = []
    places: dict[int, Span] = {}
    for predicate, group in groupby(calls, stored):
        run = list(group)
        if not predicate:
            kept += run
        elif asking := [
            each for each in run if getattr(each[0].origin.operation, "access", None) is Access.ANSWERS
        ]:
            kept.append(asking[0])
            spans = (span for each in reversed(run) if (span := _waits_at(each)) and span != predicate.span)
            places[id(asking[0])] = next(spans, predicate.span)
    return kept, places


class Failure(EvalError):
    """`closure` has no value. `waiting` holds the closures that needed it, the outermost first."""

    def __init__(self, closure: Closure, waiting: list[Closure]) -> None:
        step = closure[0]
        operation, _, span = step.origin
        if isinstance(operation, Function) and not (
            operation.is_extern or isinstance(operation, StoreFunction)
        ):
            message = f"no equation accepts {sketch(closure)}"
        elif isinstance(operation, Expect):
            message = f"{sketch(closure[1])} does not fit the pattern {operation.span.excerpt()}"
        elif isinstance(operation, Primitive) and operation.outcomes:
            message = compared_functions(sketch(closure[1]), sketch(closure[2]))
            span = span or (_waits_at(waiting[-1]) if waiting else None)  # a guard's has no place
        else:
            message = f"{getattr(step, 'data', 'no value')}: {sketch(closure)}"
        super().__init__(message, span)
        self.closure = closure
        self.waiting, self._places = _merged(_calls(waiting))

    def __reduce__(self) -> tuple[Any, ...]:
        return EvalError, (str(self), self.span)

    def hint(self) -> str | None:
        """A list pattern is fitted cell by cell, so the message may show only the end of the list."""
        operation = self.closure[0].origin.operation
        if isinstance(operation, Expect) and operation.case in (CONS, NIL):
            return f"the list is {'shorter' if operation.case is CONS else 'longer'} than the pattern allows"
        return None

    def refutations(self) -> list[Refutation]:
        """Why each equation refused the call, in the order of the file. None if a built-in failed."""
        closure = self.closure
        if not hasattr(closure[0], "site"):
            return []
        step: Step = closure[0].site.root
        found: list[Refutation] = []
        while step.kind in (UNIFY, INSTANTIATE):
            if step.kind == UNIFY:
                found += refuted_at(closure, step, _brief)[0]
            step = branch_taken(closure, step) if step.kind == UNIFY else step.following
        if step.kind == RACE:
            found += refuted_in_race(closure, step.data, _brief)
        elif hasattr(step, "site") and isinstance(step.site.tree, Scan):
            found += refuted_in_scan(closure, step.site, step.site.tree, _brief)
        reasons = {each.equation: each for each in found}
        return [
            reasons.get(each) or Refutation(each, each.source.span, "its patterns and guards do not all hold")
            for each in closure[0].site.definition.equations
        ]

    def chain(self, start: int, stop: int) -> Iterator[Label]:
        """Of the waiting calls, counted from the innermost: each, with the place at which it waits."""
        for closure in self.waiting[::-1][start:stop]:
            span = self._places.get(id(closure)) or _waits_at(closure)
            if span is not None and not _is_unwritten(closure[0]):
                yield Label(span, _brief(closure))


class Circularity(Failure):
    """Some closure is twice on the `stack`, so it waits for itself. The `suspect` is a recursive constant."""

    def __init__(self, stack: list[Closure], suspect: Step | None) -> None:
        self.waiting, self._places = _merged(_calls(list({id(each): each for each in stack}.values())))
        self.closure = stack[-1]
        spans = (each[0].origin.span for each in reversed(self.waiting))
        EvalError.__init__(
            self, NEEDS_ITSELF, next(filter(None, spans), suspect.origin.span if suspect else None)
        )

    def hint(self) -> None:
        return None

    def refutations(self) -> list[Refutation]:
        return []


def _is_unwritten(step: Step) -> bool:
    """A numeral's unfolding, or a connective that a compiler made: that has the place of a whole rule."""
    equation = step.site.equation if hasattr(step, "site") else None
    is_made = equation and step.origin.operation is IF and step.origin.span == equation.source.span
    return bool(is_made) or isinstance(step.origin.operation, Numeral)


def _waits_at(closure: Closure) -> Span | None:
    step = closure[0]
    if step.kind == RACE:
        running: Span = closure[-1].running.equation.source.span
        return running
    if step.kind == UNIFY and hasattr(step, "site") and isinstance(switch := step.site.tree, Switch):
        tests = (test_on(row, switch.subject) for row in switch.rows)
        return next((test.span for test in tests if test), None)
    span: Span | None = step.origin.span
    return span
