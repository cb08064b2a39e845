"""Turns what the machine does into the events of a trace.

The machine shows the tracer each closure that it is about to work on, and nothing more. The tracer keeps
a copy, and at its next look tells from the difference what has happened. It never changes a closure, so a
traced run makes exactly the rewrites of an untraced one.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import islice
from typing import Any, NamedTuple

from fpl.base.errors import EvalError, LimitError
from fpl.base.limits import Limits
from fpl.core.builtins import COMPARE, IF, Primitive, is_apply
from fpl.core.flat.graph import Node, reachable
from fpl.core.flat.match_trees import FlatEquation, Scan, Switch
from fpl.core.flat.program import Goal
from fpl.core.flat.store import Access
from fpl.core.notation import function_title
from fpl.core.sorts import Accessor, Function
from fpl.interpreter.answers import answer_text
from fpl.interpreter.closures import (
    CALLBACK,
    EVALUATED,
    FAIL,
    FORWARDING,
    INSTANTIATE,
    RACE,
    RECALL,
    STORE,
    UNIFY,
    Closure,
    Step,
    settled,
)
from fpl.interpreter.eval import Machine
from fpl.interpreter.failures import Failure
from fpl.interpreter.linker import Linker
from fpl.interpreter.refutations import (
    Refutation,
    equations_of,
    refuted_at,
    refuted_in_race,
    steps_taken,
    subject_text,
)
from fpl.interpreter.sketches import bindings, selected, sketch
from fpl.interpreter.tracing.events import Citation, Event, Kind
from fpl.interpreter.tracing.pictures import Album, is_shown

_MOST_CITATIONS = 12
_LONGEST_ANSWER = 400
_WITHIN_TABLES = "; `--only` shows a function's steps within"
# In place of a kind of step: the closure is sure to be overwritten before the next look.
_OVERWRITING = -1


def cite(equation: FlatEquation, reason: str | None = None) -> Citation:
    span = equation.source.span
    return Citation(span.source.name, span.line, span.source.position(span.end)[0], span.excerpt(200), reason)


def _lines(equations: Sequence[FlatEquation]) -> str:
    numbers = [str(each.source.span.line) for each in equations[:5]]
    last = f"{len(equations) - 4} more" if len(equations) > 5 else numbers[-1]
    return f"lines {', '.join(numbers[:-1])} and {last}" if len(numbers) > 1 else f"line {last}"


class _Look(NamedTuple):
    """A closure, and what it held when the machine was about to take a step of this kind."""

    closure: Closure
    before: Closure
    kind: int

    def has_moved(self) -> bool:
        """The machine may pause and come back without having taken the step."""
        return self.kind == _OVERWRITING or self.closure[0] is not self.before[0]


class _Frame(NamedTuple):
    """An EVAL in progress, with the height of the machine's stack below it."""

    closure: Closure
    height: int


class Tracer:
    """Gives `emit` the events of each goal that it runs. With `only`, just those of these symbols."""

    def __init__(
        self, linker: Linker, limits: Limits, emit: Callable[[Event], None], only: Collection[str] = ()
    ) -> None:
        self.linker = linker
        self.emit = emit
        self.only = only
        self.machine = Machine(limits, on_step=self.on_step, on_rewrite=self.on_rewrite)
        self.album = Album()
        self.outputs: list[tuple[str, Any]] = []
        self.frames: list[_Frame] = []
        self.last: _Look | None = None
        self.filling: _Look | None = None  # the outermost call that waits for a table
        self.rewrites = 0

    def run(self, goal: Goal, numerals: bool, write: Callable[[str], None]) -> None:
        """`write` gets the answer as `fpl eval` prints it. A failure or limit is told, and raised."""
        terms = self.linker.goal_terms(goal)
        self.album.learn_names(zip(goal.roots(), terms, strict=True), goal.names, {})
        names = ["_"] * len(goal.demands) + [each.name or "goal" for each in goal.outputs]
        self.outputs = list(zip(names, terms, strict=True))
        self.emit(Event("start", goal.span.excerpt(200), graph=self.album.picture(self.outputs, [], 0)))
        line = ""
        try:
            for count, piece in enumerate(answer_text(goal, terms, self.machine, numerals), 1):
                write(piece)
                if piece == "\n":
                    self.emit(Event("answer", line, rewrites=self.rewrites))
                    line = ""
                elif len(line) < _LONGEST_ANSWER:
                    line += piece + "..." * (len(line + piece) >= _LONGEST_ANSWER)
                if count % 4096 == 0:
                    self.machine.checkpoint()
        except (EvalError, LimitError) as ending:
            self.emit(self.ending(ending))
            raise

    def ending(self, fault: EvalError | LimitError) -> Event:
        kind: Kind = "limit" if isinstance(fault, LimitError) else "failure"
        if not isinstance(fault, Failure):
            return Event(kind, str(fault), rewrites=self.rewrites)
        number, symbol = self.album.number(fault.closure), _symbol(fault.closure)
        refuted = self.cited(fault.refutations())
        return Event(kind, str(fault), 0, self.rewrites, number, symbol, refuted=refuted)

    # What the machine shows

    def on_step(self, closure: Closure, stack: list[Closure]) -> None:
        if self.last and (self.last.closure is not closure or self.last.has_moved()):
            self.catch_up(*self.last)
        frames, step = self.frames, closure[0]
        if self.filling and self.filling.has_moved():
            self.filling = None
        while frames and (
            frames[-1].height > len(stack)
            or (frames[-1].height == len(stack) and frames[-1].closure is not closure)
        ):
            frames.pop()
        if self.last and stack and self.last.closure is stack[-1] and self.last.closure is not closure:
            self.tell_need(stack[-1], closure)
        is_new = not (frames and frames[-1].closure is closure)
        if is_new and is_shown(closure) and hasattr(step, "origin"):
            frames.append(_Frame(closure, len(stack)))
            self.tell("eval", closure, lambda: f"{self.album.label(closure)} = {self.album.content(closure)}")
        self.last = _Look(closure, closure[:], step.kind)
        if not self.filling and step.kind == STORE and step.origin.operation.access is Access.ANSWERS:
            self.tell(
                "compute", closure, lambda: f"fills the table for {sketch(closure, 60)}{_WITHIN_TABLES}"
            )
            self.filling = self.last
        if step is EVALUATED and not is_new:
            frames.pop()
        self.album.sweep()

    def on_rewrite(self, closure: Closure, step: Step) -> None:
        if self.last and self.last.before[0] is not step:
            self.catch_up(*self.last)
        if step.rewrites and step.site.root is step and _has_written_equations(step):
            self.tell_match(closure, step)
        self.last = _Look(closure, closure[:], _OVERWRITING)

    def catch_up(self, closure: Closure, before: Closure, kind: int) -> None:
        """Tell what the last step did."""
        step = before[0]
        if kind == FORWARDING:
            target = before[1]
            while type(target) is list and target[0].kind == FORWARDING and target[1] is not closure:
                target = target[1]
            if type(target) is list and target[0].kind == FORWARDING and is_shown(closure):
                self.album.exchange(closure, target)
        elif kind == CALLBACK or not is_shown(before) or step is EVALUATED:
            pass
        elif kind == _OVERWRITING:
            self.tell_rewrite(closure, before)
        elif closure[0] is EVALUATED:
            self.tell_result("compute", closure, before)
        elif kind == FAIL:
            self.tell(
                "turn",
                closure,
                lambda: f"finds no value for {self.album.content(closure)}, which ends this turn",
            )
        elif kind in (UNIFY, INSTANTIATE) and _has_written_equations(step):
            record = self.album.record(closure)
            if step.site.root is step and not record.is_matching:
                self.tell_match(closure, step)
            for taken in steps_taken(closure, step):
                (self.tell_unify if taken.kind == UNIFY else self.tell_guards)(closure, taken)

    # Events

    def tell(
        self, kind: Kind, about: Closure, text: Callable[[], str], before: Closure | None = None, **more: Any
    ) -> None:
        """`text`, and any of `more` that is a function, are worked out only for an event that is wanted."""
        symbol = _symbol(before or about)
        is_hidden = self.filling and about is not self.filling.closure
        if symbol in self.only if self.only else not is_hidden:
            sentence = text()
            fields = {name: value() if callable(value) else value for name, value in more.items()}
            depth, number = max(len(self.frames) - 1, 0), self.album.number(about)
            self.emit(Event(kind, sentence, depth, self.rewrites, number, symbol, **fields))

    def cited(self, refuted: Sequence[Refutation]) -> list[Citation]:
        return [cite(each.equation, each.reason) for each in refuted[:_MOST_CITATIONS]]

    def picture(self) -> Any:
        return self.album.picture(self.outputs, [each.closure for each in self.frames[-8:]], len(self.frames))

    def tell_match(self, closure: Closure, step: Step) -> None:
        self.album.record(closure).is_matching = True
        equations = step.site.definition.equations
        self.tell(
            "match",
            closure,
            lambda: f"{self.album.content(closure)} against {_lines(equations)}",
            equations=lambda: list(map(cite, equations[:_MOST_CITATIONS])),
        )

    def tell_guards(self, closure: Closure, step: Step) -> None:
        site, album = step.site, self.album
        if isinstance(site.tree, Scan):
            return self.tell("guard", closure, lambda: "looks in a table for the first equation that holds")
        made = {node: closure[site.slots[node]] for node in site.made}
        for row in site.rows[:_MOST_CITATIONS]:
            album.learn_names(
                made.items(), row.equation.names, {node: 0 for node in site.slots if node not in made}
            )
        calls = {node: term for node, term in made.items() if is_shown(term)}
        inner = {operand for node in calls for operand in node.operands}
        for node, term in calls.items():
            album.record(closure).guards[node] = term
            if node in inner:
                continue
            users = [
                row.equation for row in site.rows if node in reachable(test.subject for test in row.tests)
            ]
            users = list(dict.fromkeys(users)) or equations_of(site.tree)
            self.tell(
                "guard",
                closure,
                lambda term=term, users=users: (  # type: ignore[misc]
                    f"makes the guard {album.label(term)} = {album.content(term)}, "
                    f"{'shared by' if len(users) > 1 else 'for'} {_lines(users)}"
                ),
                equations=list(map(cite, users[:_MOST_CITATIONS])),
                graph=self.picture,
            )

    def subject(self, closure: Closure, step: Step, node: Node) -> str:
        labels = {each: self.album.label(term) for each, term in self.album.record(closure).guards.items()}
        return subject_text(node, closure, step.site, self.album.value, labels)

    def tell_need(self, waiting: Closure, needed: Closure) -> None:
        step = waiting[0]
        if step.kind == RACE:
            self.tell_race(waiting, step)
        elif (
            step.kind == UNIFY
            and isinstance(step.origin.operation, Function)
            and is_shown(base := _base(needed))
        ):
            switch = step.site.tree
            assert isinstance(switch, Switch)
            if not _has_written_equations(step):
                return self.tell(
                    "need", waiting, lambda: f"needs {self.album.label(base)}, so it waits for EVAL"
                )

            def text() -> str:
                subject, label = self.subject(waiting, step, switch.subject), self.album.label(base)
                if label in subject or switch.subject.operation is COMPARE:
                    return f"needs {subject}, so it waits for EVAL"
                return f"needs {subject}, which is {label}, so it waits for EVAL"

            self.tell(
                "need",
                waiting,
                text,
                equations=lambda: list(map(cite, equations_of(switch)[:_MOST_CITATIONS])),
            )

    def tell_unify(self, closure: Closure, step: Step) -> None:
        if self.only and step.origin.operation.name not in self.only:  # type: ignore[union-attr]
            return
        switch = step.site.tree
        assert isinstance(switch, Switch)
        refuted, left = refuted_at(closure, step, self.album.value)
        self.tell(
            "unify",
            closure,
            lambda: (
                f"{self.subject(closure, step, switch.subject)} is {self.album.value(closure[step.slot])}"
            ),
            equations=list(map(cite, left[:_MOST_CITATIONS])),
            refuted=self.cited(refuted),
        )

    def tell_race(self, closure: Closure, step: Step) -> None:
        record = self.album.record(closure)
        refuted = [
            each
            for each in refuted_in_race(closure, step.data, self.album.value)
            if each.equation not in record.refuted
        ]
        record.refuted |= {each.equation for each in refuted}
        if refuted:
            self.tell(
                "unify", closure, lambda: "looks at what is evaluated so far", refuted=self.cited(refuted)
            )
        running = closure[-1].running.equation
        text = f"takes equations in fair turns: it is the turn of {_lines([running])}"
        self.tell("turn", closure, lambda: text, equations=[cite(running)])

    def tell_rewrite(self, closure: Closure, before: Closure) -> None:
        step = before[0]
        site = getattr(step, "site", None)
        if site and site.equation and step.rewrites and not _has_written_equations(step):
            self.rewrites += 1
            is_call = is_apply(step.origin.operation) and closure[0] is not EVALUATED
            if is_call and (self.only or self.album.content(before) == self.album.content(closure)):
                return None
            return self.tell_result("compute", closure, before)
        if site and site.equation:
            self.album.learn_names(zip(site.made, closure[1:], strict=False), site.equation.names, site.slots)
        if not (site and site.equation and step.rewrites):
            return self.tell_result("compute", closure, before)
        self.rewrites += 1
        variables = islice(bindings(before, site).items(), _MOST_CITATIONS)
        self.tell_result(
            "rewrite",
            closure,
            before,
            equations=[cite(site.equation)],
            bindings=lambda: {name: self.album.text(term, 40) for name, term in variables},
        )

    def tell_result(self, kind: Kind, closure: Closure, before: Closure, **more: Any) -> None:
        album = self.album
        record = album.record(closure)
        record.is_changed, record.is_matching, record.guards, record.refuted = True, False, {}, set()

        def text() -> str:
            if kind == "rewrite":
                return f"{album.label(closure)} becomes {album.content(closure)}"
            if before[0].kind == RECALL:
                return f"{album.label(closure)}: {_symbol(before)} is already {album.content(closure)}"
            is_conditional = before[0].origin.operation is IF and before[0].origin.arity == 1
            old = f"the branch for {album.value(before[1])}" if is_conditional else album.content(before)
            return f"{album.label(closure)}: {old} is {album.content(closure)}"

        self.tell(kind, closure, text, before, graph=self.picture, **more)


def _has_written_equations(step: Step) -> bool:
    """A field, an update and the call of a value have generated ones, and are told as built-ins are."""
    symbol = step.origin.operation
    if not isinstance(symbol, Function) or isinstance(symbol, Accessor) or is_apply(symbol):
        return False
    return symbol.lifted_from in (None, "lambda")


def _symbol(closure: Closure) -> str | None:
    operation = closure[0].origin.operation if hasattr(closure[0], "origin") else None
    if isinstance(operation, Function):
        return None if is_apply(operation) else function_title(operation)
    return operation.name if isinstance(operation, Primitive) else None


def _base(term: Any) -> Any:
    """The closure that is really needed, when an output of it is."""
    term = settled(selected(term))
    return selected(term[1]) if type(term) is list and not is_shown(term) else term
