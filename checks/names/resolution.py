"""Finds what each name means: a symbol of the scope, or a variable, and then which variable.

A variable that no quantifier binds belongs to its statement, or to the outermost `not` or `[... for ...]`
that has it outside any inner one. So a name in two negations, and nowhere around them, is two variables.
A `_` is local to the nearest construct.

    p(x) :- not q(x, y), not r(y)        is read as   p(x) :- not exists y (q(x, y)), not exists y (r(y))
"""

from collections.abc import Mapping, Sequence
from itertools import dropwhile
from typing import NamedTuple, assert_never

from fpl.base.diagnostics import Diagnostic
from fpl.base.source import Span
from fpl.checks.names import errors, records
from fpl.checks.names.bound_names import pattern_variables
from fpl.checks.names.scope import Scope, symbol_key
from fpl.core.builtins import IF, NEGATE, NOT, TUPLES, apply_symbol, is_function
from fpl.core.sorted.modules import Invocation
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    Operator,
    SortedTerm,
    Symbol,
    Text,
    Variable,
    calling,
    is_relation,
    outputs_of,
)
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.core.surface.modules import Formula
from fpl.core.surface.terms import (
    Abstraction,
    Application,
    Conditional,
    FieldAccess,
    ListTerm,
    Logical,
    Number,
    Quoted,
    Record,
    Section,
    Term,
    ValueCall,
)

DEEPEST_GOAL = 60


class Place(NamedTuple):
    """Where a term stands. `around` has the goals around it that can have variables, the outermost first.

    `formula` is the `term = pattern` or the test that it is in, for hints. A term that `may_match`, such as
    a predicate's argument, is a pattern in some modes.
    """

    is_pattern: bool = False
    is_goal: bool = False
    formula: Formula | None = None
    quantified: Mapping[str, Variable] = {}
    around: tuple[FirstOrder, ...] = ()
    depth: int = 0
    may_match: bool = False

    def computed(self) -> "Place":
        """For the argument of a call."""
        return self._replace(may_match=False) if self.may_match else self


TERM, PATTERN, GOAL, HEAD = Place(), Place(is_pattern=True), Place(is_goal=True), Place(may_match=True)
_NOT_PATTERNS = {
    Conditional: "`if`",
    Abstraction: "a function",
    Section: "a function",
    ValueCall: "a call",
    FieldAccess: "a field",
}

# A written term, its place, and the list that is to get its meaning. Tasks are done from the left.
_Task = tuple[Term, Place, list[SortedTerm]]


def is_bare_goal(term: Term) -> bool:
    """Whether it is a goal that cannot stand where a `BOOL` term does."""
    return isinstance(term, Logical) and term.operator in (",", ";", "=", "relation")


class Resolver:
    """For the terms of one statement, whose `bound_names` are given. Its variables are settled by `finish`.

    A statement that `searches` gives values to variables that no pattern binds.
    """

    def __init__(
        self, scope: Scope, diagnostics: list[Diagnostic], names: Mapping[str, bool], searches: bool = False
    ) -> None:
        self.scope, self.names, self.searches = scope, names, searches
        self.diagnostics = diagnostics
        self.is_sound = True
        self.has_goals = False
        self.occurrences: dict[str, list[tuple[Occurrence, tuple[FirstOrder, ...]]]] = {}
        self._in_patterns: set[str] = set()
        # The names that are called, and may be variables. They do not decide where a variable belongs.
        self._callees: dict[str, list[tuple[Occurrence, tuple[FirstOrder, ...]]]] = {}
        self._pending: list[_Task] = []
        # Quantifiers that were not written, each with the list that holds it. One without variables goes.
        self._implicit: list[tuple[FirstOrder, list[SortedTerm], int]] = []

    def report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)
        self.is_sound = False

    def terms(self, terms: Sequence[Term], place: Place, into: list[SortedTerm]) -> list[SortedTerm]:
        """Append the terms' meanings."""
        self._later(terms, place, into)
        self._run()
        return into

    def closed_goal(self, goal: Term, into: list[SortedTerm]) -> None:
        """Append a goal to which each `_` in it is local."""
        self._pending.append((goal, *self._quantified_implicitly(goal.span, GOAL, into)))
        self._run()

    def invocation(self, formula: Formula, may_be_term: bool = False) -> Invocation:
        parts: list[SortedTerm] = []
        if formula.relation is None:
            self.terms(formula.inputs, TERM if may_be_term else Place(formula=formula), parts)
            self.terms(formula.outputs, Place(is_pattern=True, formula=formula), parts)
        else:
            call = Application(formula.relation, formula.inputs, formula.span)
            parts.append(self._relation_call(call, formula.outputs, TERM))
            self._run()
            self.terms(formula.outputs, PATTERN, parts)
        return Invocation(parts, formula.relation is not None, formula.span)

    def finish(self, negation_binds: bool = True) -> dict[str, Variable]:
        """The statement's own variables. In a law, a `not` outside every `for` has none of its own."""
        own = {}
        for name, found in self.occurrences.items():
            chains = [_enclosing(around, negation_binds) if around else () for _, around in found]
            homes: dict[tuple[FirstOrder, ...], Variable | None] = dict.fromkeys(chains)
            for (occurrence, _), chain in zip(found, chains, strict=True):
                home = chain and next(chain[:end] for end in range(len(chain) + 1) if chain[:end] in homes)
                if variable := homes[home]:
                    occurrence.variable = variable
                elif home:
                    home[-1].variables.append(occurrence.variable)
                else:
                    own[name] = occurrence.variable
                homes[home] = occurrence.variable
                if (home or self.searches) and occurrence.variable.given == "never":
                    occurrence.variable.given = "by a search"
            for occurrence, around in self._callees.get(name, ()):
                chain = _enclosing(around, negation_binds)
                enclosing = (homes.get(chain[:end]) for end in range(len(chain) + 1))
                occurrence.variable = next(filter(None, enclosing), occurrence.variable)
        for quantifier, holder, index in reversed(self._implicit):
            if not quantifier.variables:
                holder[index] = quantifier.parts[0]
        # A name whose declaration is at fault passes for a variable, and would be said to have no value.
        self.is_sound &= not self.has_goals or self.scope.broken.isdisjoint(self.occurrences)
        return own

    # Symbols

    def find(self, name: str, arity: int, span: Span) -> Symbol | None:
        symbols = self.scope.symbols
        key = symbol_key(name, arity)
        symbol = symbols.meanings.get(key)
        if name in self.scope.broken and not symbols.is_own(key):
            self.is_sound = False
            return symbol if symbol and len(symbol.inputs) == arity and not name.isidentifier() else None
        if symbol is None:
            self.report(errors.undeclared(name, span, self.scope))
        elif key in symbols.rivals:
            self.report(errors.ambiguous(span, symbol, symbols.rivals[key]))
        return symbol

    def has_form(
        self,
        symbol: Symbol,
        inputs: Sequence[Term],
        outputs: int | None,
        span: Span,
        is_test: bool = False,
        is_pattern: bool = True,
    ) -> bool:
        """Whether a header, invocation or call is written as declared. Only a relation's has `outputs`."""
        is_miswritten = is_relation(symbol) != (outputs is not None)
        is_own = self.scope.symbols.is_own(symbol.name)
        if is_miswritten:
            fault = errors.miswritten(symbol, inputs, span)
        elif len(inputs) != len(symbol.inputs):
            fault = errors.wrong_inputs(symbol, inputs, span, is_test, is_own, is_pattern)
        elif (1 if outputs is None else outputs) != len(outputs_of(symbol)):
            fault = errors.wrong_outputs(symbol, outputs, span)
        else:
            return True
        # Which form a symbol has is read from its equations, and those may be what is broken.
        if symbol.name not in self.scope.broken or (is_own and not is_miswritten):
            self.report(fault)
        self.is_sound = False
        return False

    # Terms

    def _later(self, terms: Sequence[Term], place: Place, into: list[SortedTerm]) -> None:
        self._pending += [(each, place, into) for each in reversed(terms)]

    def _run(self) -> None:
        while self._pending:
            term, place, into = self._pending.pop()
            if meaning := self._meaning(term, place, into):
                into.append(meaning)

    def _meaning(self, term: Term, place: Place, into: list[SortedTerm]) -> SortedTerm | None:
        """The term, with its parts still to come. `None` if it has been appended already."""
        inner = place._replace(is_goal=False) if place.is_goal else place
        span = term.span
        if type(term) is Application and "." in term.name:
            term = records.with_fields(term, self.scope, lambda name: self._has_variable(name, place))
        if place.is_pattern and (what := _NOT_PATTERNS.get(type(term))):
            return self._not_a_pattern(errors.not_in_pattern(what, span, self._output(place)), span)
        match term:
            case Application():
                if self.scope.is_variable(term):
                    return self._occurrence(term, place)
                if self._is_negation(term, place):
                    return self._goal("not", term.arguments, span, place)
                return self._application(term, place, inner, into)
            case Number(value):
                return Literal(value, span)
            case Quoted(text, is_character):
                return Literal(text, span) if is_character else Text(text, span)
            case ListTerm(items, tail):
                whole = Items([], tail is not None, span)
                self._later([*items, tail] if tail else items, inner, whole.parts)
                return whole
            case Conditional(condition, consequent, alternative):
                return self._call(IF, [condition, consequent, alternative], span, inner)
            case Logical():
                return self._logical(term, place)
            case Abstraction():
                return self._lambda(term, inner.computed())
            case Section(name):
                return self._value(self.find(name, 1 if name == "not" else 2, span), span)
            case ValueCall(function, arguments):
                return self._call(apply_symbol(len(arguments)), [function, *arguments], span, inner)
            case FieldAccess(record):
                return self._call(records.open_accessor(term, self.scope), [record], span, inner)
            case Record():
                return self._record(term, inner)
        assert_never(term)

    def _has_variable(self, name: str, place: Place) -> bool:
        return name in self.names or name in place.quantified

    def _variable(self, name: Application, is_bound: bool = True) -> Variable:
        symbols = self.scope.symbols
        is_clear = name.name not in symbols.rivals and name.name not in self.scope.broken
        hides = symbols.meanings.get(name.name) if is_clear else None
        return Variable(name.name, name.span, hides=hides, given="by a pattern" if is_bound else "never")

    def _occurrence(self, term: Application, place: Place) -> Occurrence:
        if variable := place.quantified.get(term.name):
            return Occurrence(variable, term.span)
        occurrence = Occurrence(self._variable(term, self.names.get(term.name, True)), term.span)
        if term.name != "_":
            found = self.occurrences.setdefault(term.name, [])
            is_first = place.is_pattern and term.name not in self._in_patterns
            found.insert(0 if is_first else len(found), (occurrence, place.around))
            self._in_patterns.update([term.name] * is_first)
        elif place.around:
            place.around[-1].variables.append(occurrence.variable)
        return occurrence

    def _application(
        self, term: Application, place: Place, inner: Place, into: list[SortedTerm]
    ) -> SortedTerm | None:
        arguments, span = term.arguments, term.span
        if call := self._call_of_variable(term, place):
            symbol = self.scope.symbol(term.name, len(arguments))
        else:
            symbol = self.find(term.name, len(arguments), span)
            if symbol and symbol.inputs and not arguments and not place.is_pattern:
                return self._value(symbol, span)
            if arguments and not place.is_pattern and _holds_function(symbol):
                constant = Application(term.name, (), span._replace(end=span.start + len(term.name)))
                return self._call(apply_symbol(len(arguments)), [constant, *arguments], span, inner)
            formula = place.formula
            is_test = formula is not None and not formula.outputs and formula.inputs[0] is term
            if symbol is None or not self.has_form(
                symbol, arguments, None, span, is_test, place.is_pattern or place.is_goal
            ):
                return self._faulty(arguments, span, inner)
            if place.is_pattern and isinstance(symbol, Predicate):
                return self._not_a_pattern(errors.goal_in_pattern(span, self._output(place)), span)
            is_literal = symbol is NEGATE and isinstance(arguments[0], Number)
            if place.is_pattern and not (isinstance(symbol, Constructor) or is_literal):
                return self._not_a_pattern(errors.call_in_pattern(term, self._output(place)), span)
            call = Call(symbol, [], span)
        if not isinstance(symbol, Predicate):
            self._later(arguments, inner if isinstance(symbol, Constructor) else inner.computed(), call.parts)
            return call
        self.has_goals = True
        inner = inner._replace(may_match=True)
        if place.is_goal:
            self._later(arguments, inner, call.parts)
            return call
        if place.depth == DEEPEST_GOAL:
            return self._too_deep(span)
        inner, holder = self._quantified_implicitly(span, inner._replace(depth=place.depth + 1), into)
        holder.append(call)
        self._later(arguments, inner, call.parts)
        return None

    # Functions as values

    def _call_of_variable(self, term: Application, place: Place) -> Call | None:
        """Without its arguments. If the variable hides a symbol, inference may yet find that it is meant."""
        name = term.name
        if not term.arguments or place.is_pattern or not self._has_variable(name, place):
            return None
        is_declared = name in self.scope.symbols.meanings or name in self.scope.broken
        if name not in place.quantified and is_declared and not self.names[name]:
            return None
        span = term.span._replace(end=term.span.start + len(name)) if term.span.text[0] != "(" else term.span
        variable = place.quantified.get(name) or self._variable(Application(name, (), span), is_bound=False)
        callee = Occurrence(variable, span)
        if name not in place.quantified:
            self._callees.setdefault(name, []).append((callee, place.around))
        return Call(apply_symbol(len(term.arguments)), [callee], term.span)

    def _value(self, symbol: Symbol | None, span: Span) -> SortedTerm:
        if symbol and is_relation(symbol):
            self.report(errors.not_a_value(symbol, span))
        self.has_goals |= isinstance(symbol, Predicate)
        return calling(symbol, span) if symbol and not is_relation(symbol) else Faulty([], span)

    def _lambda(self, term: Abstraction, place: Place) -> Lambda:
        names = list(pattern_variables(term.parameters, self.scope))
        new = {each.name: self._variable(each) for each in reversed(names) if each.name != "_"}
        function = Lambda([*reversed(new.values())], [], term.span)
        # Each `_` of the parameters is the lambda's, as it would be a quantifier's.
        blanks = FirstOrder("exists", function.variables, [], term.span)
        within = place._replace(quantified={**place.quantified, **new}, formula=None)
        self._later([term.body], within, function.parts)
        self._later(term.parameters, within._replace(is_pattern=True, around=(blanks,)), function.parts)
        return function

    # Records

    def _record(self, record: Record, place: Place) -> SortedTerm:
        span, base = record.span, [record.base] if record.base else []
        parts = [*base, *(each.value for each in record.fields)]
        symbol = self.find(record.name, len(parts), span)
        if not (isinstance(symbol, Constructor) and symbol.field_names):
            if symbol:
                self.report(errors.not_a_record(symbol, span))
            return self._faulty(parts, span, place)
        if faults := list(
            records.field_faults(record, symbol, bool(base) or place.is_pattern or place.may_match)
        ):
            self.diagnostics += faults
            self.is_sound = False
            return self._faulty(parts, span, place)
        if not base:
            return self._call(symbol, records.by_position(record, symbol), span, place)
        if place.is_pattern:
            return self._not_a_pattern(errors.not_in_pattern("`..`", span, self._output(place)), span)
        call = self._call(apply_symbol(len(parts)), parts, span, place)
        call.parts.append(records.updater(record, symbol))
        return call

    # Parts

    def _relation_call(self, call: Application, outputs: Sequence[Term], place: Place) -> SortedTerm:
        symbol = self.find(call.name, len(call.arguments), call.span)
        if symbol is None or not self.has_form(symbol, call.arguments, len(outputs), call.span):
            return self._faulty(call.arguments, call.span, place)
        return self._call(symbol, call.arguments, call.span, place)

    def _call(self, symbol: Symbol, arguments: Sequence[Term], span: Span, place: Place) -> Call:
        call = Call(symbol, [], span)
        self._later(arguments, place if isinstance(symbol, Constructor) else place.computed(), call.parts)
        return call

    def _faulty(self, parts: Sequence[Term], span: Span, place: Place) -> Faulty:
        faulty = Faulty([], span)
        self._later(parts, place, faulty.parts)
        return faulty

    def _not_a_pattern(self, diagnostic: Diagnostic, span: Span) -> Faulty:
        self.report(diagnostic)
        return Faulty([], span, is_call_in_pattern=True)

    def _output(self, place: Place) -> errors.Output | None:
        formula = place.formula
        return errors.Output(formula, self.scope.is_variable(formula.inputs[0])) if formula else None

    # First-order goals

    def _is_negation(self, term: Application, place: Place) -> bool:
        """Elsewhere `not` is the function on `BOOL`."""
        if term.name != "not" or not term.arguments or self.scope.symbol("not", 1) is not NOT:
            return False
        return place.is_goal or len(term.arguments) > 1 or is_bare_goal(term.arguments[0])

    def _logical(self, term: Logical, place: Place) -> SortedTerm:
        operator, parts, span = term.operator, term.parts, term.span
        if operator == "," and not place.is_goal:
            if len(parts) in TUPLES:
                return self._call(TUPLES[len(parts)], parts, span, place)
            self.report(errors.large_tuple(span))
            return self._faulty(parts, span, place)
        if operator == "->" or (is_bare_goal(term) and not place.is_goal):
            self.report(errors.misplaced_goal(term))
            return Faulty([], span, is_call_in_pattern=True)
        if operator == "relation":
            return self._goal("=", parts, span, place, is_relational=True)
        if operator == "forall" and not (isinstance(parts[-1], Logical) and parts[-1].operator == "->"):
            self.report(errors.forall_without_implication(parts[-1].span))
            return Faulty([], span)
        return self._goal(operator, parts, span, place)

    def _goal(
        self, operator: Operator, parts: Sequence[Term], span: Span, place: Place, is_relational: bool = False
    ) -> SortedTerm:
        if place.is_pattern:
            return self._not_a_pattern(errors.goal_in_pattern(span, self._output(place)), span)
        if place.depth == DEEPEST_GOAL:
            return self._too_deep(span)
        self.has_goals = True
        goal = FirstOrder(operator, [], [], span)
        here = place._replace(is_goal=operator != "=", depth=place.depth + 1, may_match=operator == "=")
        within = here._replace(around=(*place.around, goal))
        match operator:
            case "=" if is_relational:
                assert isinstance(parts[0], Application)
                self._later(parts[1:], here, goal.parts)
                goal.parts.append(self._relation_call(parts[0], parts[1:], here.computed()))
            case "," | ";" | "=":
                self._later(parts, here, goal.parts)
            case "not":
                self._later(parts, within, goal.parts)
            case "for":
                self._later(parts[1:], within, goal.parts)
                self._later(parts[:1], within._replace(is_goal=False), goal.parts)
            case "exists":
                self._later(parts[-1:], self._quantified(goal, parts[:-1], within), goal.parts)
            case "forall":
                assert isinstance(parts[-1], Logical)
                antecedent, consequent = parts[-1].parts
                within = self._quantified(goal, parts[:-1], within)
                self._at_once([antecedent], within, goal.parts)
                self._pending.append(
                    (consequent, *self._quantified_implicitly(consequent.span, within, goal.parts))
                )
            case _:
                assert_never(operator)
        return goal

    def _at_once(self, terms: Sequence[Term], place: Place, into: list[SortedTerm]) -> None:
        """Ahead of all that is pending. This recurses, as deep as goals may nest."""
        pending, self._pending = self._pending, []
        self.terms(terms, place, into)
        self._pending = pending

    def _quantified(self, goal: FirstOrder, names: Sequence[Term], place: Place) -> Place:
        new = {each.name: self._variable(each) for each in names if isinstance(each, Application)}
        for name in names:
            if not self.scope.is_variable(name):
                self.report(errors.quantified_constant(name.span))
        goal.variables += new.values()
        return place._replace(quantified={**place.quantified, **new})

    def _quantified_implicitly(
        self, span: Span, place: Place, into: list[SortedTerm]
    ) -> tuple[Place, list[SortedTerm]]:
        """Append an `exists` for each `_` of a goal. Gives the goal's place, and the list for it."""
        quantifier = FirstOrder("exists", [], [], span)
        self._implicit.append((quantifier, into, len(into)))
        into.append(quantifier)
        return place._replace(around=(*place.around, quantifier)), quantifier.parts

    def _too_deep(self, span: Span) -> Faulty:
        self.report(errors.too_deep(span, DEEPEST_GOAL))
        return Faulty([], span)


def _holds_function(symbol: Symbol | None) -> bool:
    """Whether it is a constant whose value can be called."""
    is_constant = isinstance(symbol, Function) and not symbol.inputs and not is_relation(symbol)
    return is_constant and symbol is not None and any(map(is_function, outputs_of(symbol)))


def _enclosing(around: Sequence[FirstOrder], negation_binds: bool) -> tuple[FirstOrder, ...]:
    """The goals that a variable which no quantifier names can be local to."""
    chain = (each for each in around if each.operator in ("not", "for"))
    return tuple(chain if negation_binds else dropwhile(lambda each: each.operator == "not", chain))
