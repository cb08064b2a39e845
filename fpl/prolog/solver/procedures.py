"""Finds the code for a predicate, and the clauses that a call can match."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from types import CodeType
from typing import Any

from fpl.base.source import Span
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Term, Variable, span_of, subterms
from fpl.prolog.solver import control
from fpl.prolog.solver.builtins import DETERMINISTIC, DIFFER, ENUMERATING, Extra, differ, extra_builtin
from fpl.prolog.solver.conversion import Template
from fpl.prolog.solver.faults import fault
from fpl.prolog.solver.generate import compile_clause, is_worth_compiling
from fpl.prolog.solver.machine import FAIL, Code, Frame, Machine, place
from fpl.prolog.solver.predicates import PrologMachine
from fpl.prolog.solver.refusals import missing, refusal
from fpl.prolog.solver.values import Cell, Value, resolved, unify

# `(rule, rest)`, or `None` at the end.
Chain = Any
# A predicate with more clauses is also indexed on a later argument, when the first is unbound.
_FEW_CLAUSES = 8


class StoredClause:
    """A clause. `attempt(machine, call, height)` unifies its head and gives the next frame."""

    def __init__(self, clause: Clause, in_library: bool) -> None:
        self.clause = clause
        self.in_library = in_library
        self.attempt: Callable[[Any, Frame, int], Frame] = self._first_attempt

    @cached_property
    def template(self) -> Template:
        return Template(*self.clause.head.arguments, self.clause.body)

    @cached_property
    def has_cut(self) -> bool:
        parts = subterms(self.clause.body)
        return any(isinstance(each, Compound) and each.indicator == ("!", 0) for each in parts)

    def body_for(self, machine: Machine, arguments: Sequence[Value]) -> Value:
        """An instance of the body, or `None` if the head does not unify."""
        *head, body = self.template.instance(machine.tick)
        for formal, actual in zip(head, arguments, strict=True):
            if not unify(formal, actual, machine.trail):
                return None
        return body

    def _first_attempt(self, machine: "PrologMachine[Database]", call: Frame, height: int) -> Frame:
        database = machine.database
        if database.compiles and is_worth_compiling(self.clause):
            self.attempt = compile_clause(self.clause, database, self.in_library, database.compiled_sources)
        else:
            self.attempt = self._interpret
        return self.attempt(machine, call, height)

    def _interpret(self, machine: Machine, call: Frame, height: int) -> Frame:
        body = self.body_for(machine, call[2:])
        if body is None:
            return FAIL
        if isinstance(self.clause.body, Compound) and body == "true":
            return tuple(call[1])
        return control.prove, call[1], body, height, self.clause.body, self.in_library


class _Index(dict[Any, Chain]):
    """The clauses for each constant or `(name, arity + 1)` at one argument. A chain is made when needed."""

    def __init__(self, rules: Sequence[StoredClause], position: int) -> None:
        self.rules = rules
        self.numbers: dict[Any, list[int]] = {}
        for number, rule in enumerate(rules):
            self.numbers.setdefault(_key(rule.clause.head.arguments[position]), []).append(number)
        self.open = self.numbers.pop(None, [])
        self.others = _chain([rules[each] for each in self.open])

    def __missing__(self, key: Any) -> Chain:
        if key not in self.numbers:
            return self.others
        self[key] = _chain([self.rules[each] for each in sorted(self.numbers[key] + self.open)])
        return self[key]


def _key(term: Term) -> Any:
    if isinstance(term, Compound):
        return (term.name, len(term.arguments) + 1) if term.arguments else term.name
    return None if isinstance(term, Variable) or term != term else term


def _chain(rules: Sequence[StoredClause]) -> Chain:
    chain: Chain = None
    for rule in reversed(rules):
        chain = rule, chain
    return chain


def _procedure(rules: Sequence[StoredClause], arity: int) -> Code:
    everything = _chain(rules)
    first = _Index(rules, 0) if arity and len(rules) > 1 else None
    later: dict[int, _Index] = {}
    has_many = len(rules) > _FEW_CLAUSES

    def by_later_argument(call: Frame) -> Chain:
        for position in range(1, arity):
            value = resolved(call[position + 2])
            if type(value) is not Cell:
                if position not in later:
                    later[position] = _Index(rules, position)
                if later[position].numbers:
                    return later[position][(value[0], len(value)) if type(value) is tuple else value]
        return everything

    def enter(machine: Machine, call: Frame) -> Frame:
        chain = everything
        if first is not None:
            value = call[2]
            while type(value) is Cell and value.value is not None:
                value = value.value
            if type(value) is tuple:
                chain = first[value[0], len(value)]
            elif type(value) is not Cell:
                chain = first[value]
            elif has_many:
                chain = by_later_argument(call)
        if chain is None:
            return FAIL
        rule, chain = chain
        choices = machine.choices
        height = len(choices)
        if chain is not None:
            choices.append(((retry, call[1], call, chain), len(machine.trail), machine.tick()))
        following: Frame = rule.attempt(machine, call, height)
        return following

    return enter


def retry(machine: Machine, frame: Frame) -> Frame:
    """`(retry, continuation, call, chain)`: Fuchi's `e(Env, Goal, Clauses, Stack)`."""
    _, continuation, call, (rule, chain) = frame
    choices = machine.choices
    height = len(choices)
    if chain is not None:
        choices.append(((retry, continuation, call, chain), len(machine.trail), machine.tick()))
    following: Frame = rule.attempt(machine, call, height)
    return following


class Database:
    """A program with its library. Goals in the library never see the program's predicates."""

    def __init__(
        self,
        program: ClauseProgram,
        library: ClauseProgram,
        extras: Mapping[Indicator, Extra],
        compiles: bool = True,
    ) -> None:
        self.program, self.library, self.extras, self.compiles = program, library, extras, compiles
        # The code whose frames are steps, and the predicate that each code stands for.
        self.counted: set[Code] = {control.call, control.next_solution}
        self.indicators: dict[Code, Indicator] = {}
        self.compiled_sources: dict[str, CodeType] = {}
        self._codes: dict[tuple[Indicator, bool], Code] = {}
        self._rules: dict[tuple[Indicator, bool], list[StoredClause]] = {}
        self._library_sources = {each.span.source for each in library.clauses() if each.span}

    def place_of(self, term: Term | None) -> Span | None:
        """Where a goal stands in the user's text, if it does."""
        span = span_of(term)
        return span if span and span.source not in self._library_sources else None

    def is_own(self, indicator: Indicator, in_library: bool) -> bool:
        return not in_library and indicator in self.program.predicates

    def is_extra(self, indicator: Indicator, in_library: bool) -> bool:
        return not in_library and indicator in self.extras and not self.is_own(indicator, in_library)

    def rules(self, indicator: Indicator, in_library: bool) -> list[StoredClause] | None:
        """`None` for a predicate that is not defined by clauses."""
        is_own = self.is_own(indicator, in_library)
        clauses = (self.program if is_own else self.library).predicates.get(indicator)
        if clauses is None or self.is_extra(indicator, in_library):
            return None
        if (indicator, is_own) not in self._rules:
            self._rules[indicator, is_own] = [StoredClause(each, not is_own) for each in clauses]
        return self._rules[indicator, is_own]

    def deterministic(self, indicator: Indicator, in_library: bool) -> Callable[..., bool] | None:
        if self.is_extra(indicator, in_library):
            return extra_builtin(self.extras[indicator])
        return None if self.is_own(indicator, in_library) else DETERMINISTIC.get(indicator)

    def code(self, indicator: Indicator, in_library: bool) -> Code:
        """For any predicate but a control construct. An unknown one raises its error when it is called."""
        code = self._codes.get((indicator, in_library))
        if code is None:
            code = self._codes[indicator, in_library] = self._new_code(indicator, in_library)
            self.indicators[code] = indicator
        return code

    def _new_code(self, indicator: Indicator, in_library: bool) -> Code:
        if function := self.deterministic(indicator, in_library):
            return control.deterministic_code(function)
        if (rules := self.rules(indicator, in_library)) is not None:
            code = _procedure(rules, indicator.arity)
        elif indicator in ENUMERATING:
            code = control.enumerating_code(ENUMERATING[indicator])
        elif indicator.name == "call" and indicator.arity:
            return control.call
        elif indicator == DIFFER:
            return differ
        else:
            return self._unknown(indicator)
        self.counted.add(code)
        return code

    def _unknown(self, indicator: Indicator) -> Code:
        def code(machine: Machine, frame: Frame) -> Frame:
            if refusal(indicator):  # no `catch` may hide that the program cannot run here
                raise missing(indicator, place(None, frame), ())
            raise fault("existence_error", "procedure", ("/", *indicator))

        return code

    def known(self) -> list[Indicator]:
        """All that a program can call, but for `call/N`."""
        tables = self.program.predicates, self.extras, self.library.predicates, DETERMINISTIC, ENUMERATING
        return [*(each for table in tables for each in table), *sorted(control.CONTROL), DIFFER]
