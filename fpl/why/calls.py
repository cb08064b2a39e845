"""The reasons for a value: the equation, the guards and conditions that chose it, and the calls below."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fpl.base.folding import preorder
from fpl.base.source import Span
from fpl.core.builtins import IF, TRUE
from fpl.core.flat.graph import Node, Select
from fpl.core.flat.match_trees import FlatEquation, Test
from fpl.core.notation import call_text
from fpl.core.sorted.terms import free_occurrences
from fpl.core.sorts import AnySort, Function
from fpl.interpreter.closures import case_of
from fpl.interpreter.refutations import is_guard
from fpl.lower.predicates.procedures import Procedure
from fpl.why.engine import Engine
from fpl.why.reasons import Agenda, Reason, Room
from fpl.why.source_text import one_line
from fpl.why.values import is_evaluated, seen, value_text
from fpl.why.watching import Frame, WatchedCall

_CONDITIONAL = re.compile(r"if\b")
_LEAST_ARGUMENT_WIDTH, _ARGUMENTS_WIDTH = 28, 64

# Gives the reason for a call that stands for a goal, and has a value.
GoalReason = Callable[[Procedure, WatchedCall, Room], Reason]


class Wording(NamedTuple):
    """How the nodes of a frame were written, in one equation or conjunct. `told` are explained already."""

    frame: Frame
    names: Mapping[Node, str]
    places: Mapping[Node, Span]
    sorts: Mapping[str, AnySort]
    told: set[Node]


class CallReasons:
    """`has_failed`: a call that was needed and has no value is one that failed."""

    def __init__(self, engine: Engine, agenda: Agenda, room: Room, goal_reason: GoalReason) -> None:
        self.engine, self.agenda, self.room, self.goal_reason = engine, agenda, room, goal_reason
        self.has_failed = False

    def below(self, roots: Iterable[Node], wording: Wording, is_condition: bool = False) -> list[Reason]:
        """For the conditions and calls that were needed in these terms, each after what it reads."""
        frame, _, places, _, told = wording
        found: list[Reason] = []
        pending: list[Node | WatchedCall] = [*list(roots)[::-1]]
        while pending:
            if isinstance(node := pending.pop(), WatchedCall):
                found += self.visible([node])
            elif node in frame.terms and node not in told:
                told.add(node)
                operands, span = node.operands, places.get(node)
                if node.operation is IF and span and _CONDITIONAL.match(span.source.text, span.start):
                    if type(value := seen(frame.terms[operands[0]])) is tuple:
                        written = places.get(operands[0])
                        text = wording.names.get(operands[0]) or one_line(written or span)
                        found += self.condition(text, written, value[0] is TRUE, operands[:1], wording)
                        operands = (operands[1 if value[0] is TRUE else 2],)
                elif node in frame.calls and (frame.depth > 0 or is_condition):
                    pending.append(frame.calls[node])
                pending += reversed(operands)
        return found

    def condition(
        self, text: str, span: Span | None, holds: bool, roots: Sequence[Node], wording: Wording
    ) -> list[Reason]:
        """A condition that is only a call needs no line besides that call's."""
        below = self.below(roots, wording, is_condition=True)
        call = wording.frame.calls.get(roots[0]) if len(roots) == 1 else None
        if below and call and not call.is_hidden and wording.places.get(roots[0]) == span:
            return below
        return [Reason("test", text, holds, values=self.values(roots, wording), children=below).at(span)]

    def values(self, roots: Sequence[Node], wording: Wording) -> dict[str, str]:
        """Of the variables and fields that these terms read, other than as a whole argument of a call."""
        frame, names, places, sorts, _ = wording
        found: dict[str, str] = {}
        visited: set[Node] = set()
        pending = list(roots)[::-1]
        while pending:
            if (node := pending.pop()) in visited:
                continue
            visited.add(node)
            call = frame.calls.get(node)
            is_field = node in places and (isinstance(node.operation, Select) or (call and call.is_hidden))
            if name := names.get(node) or (places[node].excerpt() if is_field else None):
                found[name] = value_text(frame.peek(node), sorts.get(name))
            elif not isinstance(node.operation, Function):
                pending += reversed(node.operands)
        return found

    def visible(self, calls: Iterable[WatchedCall]) -> list[Reason]:
        """A hidden call gives way to those that it made."""

        def made_by(call: WatchedCall) -> list[WatchedCall]:
            return list(call.frame.calls.values()) if call.is_hidden and call.frame else []

        return [
            self.reason(each) for each in preorder(calls, made_by) if each.is_needed and not each.is_hidden
        ]

    def reason(self, call: WatchedCall) -> Reason:
        symbol, has_value = call.symbol, is_evaluated(call.term)
        if has_value and (procedure := self.engine.procedure_of(symbol)):
            return self.goal_reason(procedure, call, self.room._replace(calls=call.depth - 1))
        width = max(_LEAST_ARGUMENT_WIDTH, _ARGUMENTS_WIDTH // max(1, len(call.arguments)))
        texts = [value_text(*each, width) for each in zip(call.arguments, symbol.inputs, strict=True)]
        reason = Reason("call", call_text(symbol, texts))
        if self.has_failed and not has_value:
            reason.holds, reason.note = False, "no equation accepts it" if call.is_refused else "fails"
        else:
            reason.value = value_text(call.term, None if symbol.bundle else symbol.outputs[0])
            reason.note = "extern" if symbol.is_extern else ""
        if symbol.lifted_from:
            reason.at(symbol.span)
        if frame := call.frame:
            self.agenda.add(reason, lambda: list(self._within(call, frame)))
        return reason

    def _within(self, call: WatchedCall, frame: Frame) -> Iterator[Reason]:
        if call.is_library:
            yield from self.visible(frame.calls.values())
            if call.is_cut_short:
                yield Reason("note", "later calls were not followed")
            return
        chosen, told = call.equation, set[Node]()
        if chosen and not call.symbol.lifted_from:
            yield Reason("equation", one_line(chosen.source.span)).at(chosen.source.span)
        if not chosen or chosen.source.otherwise:
            for equation in call.definition.equations[: chosen.position if chosen else None]:
                yield from self._refutation(equation, self._wording(frame, equation, told), not chosen)
        if not chosen:
            yield from self.visible(each for node, each in list(frame.calls.items()) if node not in told)
            return
        wording = self._wording(frame, chosen, told)
        for guard in chosen.source.guards:
            yield from self._guard(guard.span, True, chosen.tests, wording)
        yield from self.below([chosen.result], wording)

    def _wording(self, frame: Frame, equation: FlatEquation, told: set[Node]) -> Wording:
        sorts = {each.variable.name: each.sort for each in free_occurrences(equation.source.terms())}
        return Wording(frame, equation.names, equation.places, sorts, told)

    def _guard(self, span: Span, holds: bool, tests: Sequence[Test], wording: Wording) -> list[Reason]:
        subjects = list(dict.fromkeys(each.subject for each in tests if each.span is span))
        for subject in subjects:
            wording.frame.term(subject)
        return self.condition(one_line(span), span, holds, subjects, wording)

    def _refutation(self, equation: FlatEquation, wording: Wording, with_patterns: bool) -> list[Reason]:
        """The first test that fails on what is evaluated."""
        for test in equation.tests:
            value = wording.frame.peek(test.subject)
            if type(value) is list or test.passes(case_of(value)):
                continue
            if is_guard(test, equation):
                return self._guard(test.span, False, equation.tests, wording)
            note = f"`{test.span.excerpt(40)}` does not fit"
            text = one_line(equation.source.span)
            return [Reason("clause", text, False, note=note).at(equation.source.span)] * with_patterns
        return []
