"""Puts the clauses that a Prolog goal can reach into the form that moded compilation takes.

Terms become values of the sort `TERM`, and built-ins become tests and functions on those:

    M is N - 1, count(M)          $evaluate(value(N) - 1, Value), M = int(Value), count(M)
"""

from collections.abc import Iterable, Sequence
from itertools import count

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.folding import fold, preorder
from fpl.base.source import Span
from fpl.core.clauses import (
    EMPTY_LIST,
    LIST_CELL,
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_term,
    operands,
    rebuilt,
    shape,
    substituted,
    subterms,
    variables,
)
from fpl.core.unification import renaming
from fpl.lower.predicates import vocabulary as goals
from fpl.prolog.solver.procedures import Database
from fpl.prolog.solver.refusals import missing_diagnostic
from fpl.prolog.to_equations.all_solutions import ALL_SOLUTIONS, by_findall
from fpl.prolog.to_equations.closures import CalledArguments, Home
from fpl.prolog.to_equations.lambdas import applied_lambda, is_lambda, is_own_variable, with_closed_lambdas
from fpl.prolog.to_equations.term_sort import NUMBER, OPERATIONS, VALUE, Universe

_DEEPEST_GOAL = 60
# A predicate that passes itself a longer closure would be copied without end.
_LARGEST_CLOSURE = 200
_MOST_COPIES = 100
_COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_ORDERS = {"@<": "<", "@>": ">", "@=<": "<=", "@>=": ">=", "==": "==", "\\==": "!="}
_GRAMMAR_BODIES = {(EMPTY_LIST, 0), (LIST_CELL, 2), (",", 2), (";", 2), ("->", 2), ("{}", 1), ("\\+", 1)}
_TYPE_TESTS = ("integer", "number", "float", "compound", "atomic", "atom")


class Translation:
    """`programs` are searched in order for a predicate. The last is the solver's library."""

    def __init__(
        self, program: ClauseProgram, libraries: Sequence[ClauseProgram], reserved: Iterable[str]
    ) -> None:
        self.programs = [program, *libraries]
        self.library_sources = {one.span.source for each in libraries for one in each.clauses() if one.span}
        self.universe = Universe([*reserved, "fail", "all", "exist"])
        # The clauses of each predicate that was reached, by its FPL name, and its place.
        self.clauses: dict[Indicator, list[Clause]] = {}
        self.places: dict[Indicator, Span] = {}
        self.has_quantifiers = False
        self._names: dict[tuple[Home, object], str] = {}
        self._pending: list[tuple[Indicator, int, list[Clause], dict[int, Term]]] = []
        self._called = CalledArguments(self.find, lambda home: self.programs[home[0]].predicates[home[1]])
        self._copies = 0
        self._numbers = count()
        # For each predicate of the library, the user's goal that first led to it.
        self._origins: dict[str, tuple[Indicator, Span]] = {}
        self._origin: tuple[Indicator, Span] | None = None
        # Of the clause at hand: the number of its program, and what its variables that are called stand for.
        self._home = 0
        self._closures: dict[Variable, Term] = {}

    def add_query(
        self, inputs: Sequence[Variable], goal: Term, shown: Sequence[Variable], span: Span
    ) -> tuple[Indicator, list[Variable]]:
        """Translate a goal and all that it can reach. Raises `CheckError` for what has no equations.

        The predicate has the inputs, and then one term of those `shown` variables that the goal can bind.
        """
        indicator = Indicator(self.universe.new_name(Indicator("query", len(inputs) + 1)), len(inputs) + 1)
        body = self.clause(indicator.name, Clause(Compound("query", tuple(inputs)), goal), {}, span).body
        bound = _bindable(body)
        shown = [each for each in shown if each in bound]
        answer = self.term(Compound("$answer", tuple(shown) or (0,)), span)
        self.places[indicator] = span
        self.clauses[indicator] = [Clause(Compound(indicator.name, (*inputs, answer)), body, span)]
        return self.finish(indicator), shown

    def reach(self, predicate: Indicator, span: Span) -> Indicator:
        """As `add_query`, for a predicate of the program."""
        return self.finish(Indicator(self.predicate((0, predicate), {}, span), predicate.arity))

    def finish(self, entry: Indicator) -> Indicator:
        while self._pending:
            indicator, self._home, clauses, closures = self._pending.pop()
            self._origin = self._origins.get(indicator.name)
            self.clauses[indicator] = [
                self.clause(indicator.name, each, closures, each.span or self.places[indicator])
                for each in clauses
            ]
        return entry

    def find(self, caller: int, indicator: Indicator) -> Home | None:
        is_private = not caller and indicator.name.startswith("$")
        homes = range(min(caller, 1), 1 if is_private else len(self.programs))
        return next(
            ((home, indicator) for home in homes if indicator in self.programs[home].predicates), None
        )

    def predicate(self, home: Home, closures: dict[int, Term], span: Span) -> str:
        """The name of its copy for these closures, whose variables are arguments in their places."""
        key = (home, (tuple(closures), shape(list(closures.values()))))
        if key not in self._names:
            self._copies += bool(closures)
            if self._copies > _MOST_COPIES or sum(1 for _ in subterms(*closures.values())) > _LARGEST_CLOSURE:
                raise self.unsupported(span, "a call with so many or such large closures")
            number, indicator = home
            clauses = self.programs[number].predicates[indicator]
            self._names[key] = self.universe.new_name(indicator)
            arity = indicator.arity - len(closures) + len(variables(*closures.values()))
            renamed = Indicator(self._names[key], arity)
            self.places[renamed] = (clauses[0].span if clauses else None) or span
            if number:
                is_own = span.source not in self.library_sources
                self._origins[renamed.name] = (not is_own and self._origin) or (indicator, span)
            self._pending.append((renamed, number, clauses, closures))
        return self._names[key]

    def clause(self, name: str, clause: Clause, closures: dict[int, Term], span: Span) -> Clause:
        fresh = renaming(variables(*closures.values()))
        self._closures, others, equalities = {}, [], []
        for position, argument in enumerate(clause.head.arguments):
            if position not in closures:
                others.append(argument)
            elif isinstance(argument, Variable) and argument not in self._closures:
                self._closures[argument] = substituted(closures[position], fresh)
            else:
                equalities.append((argument, substituted(closures[position], fresh)))
        head = Compound(
            name, (*fresh.values(), *(self.term(each, span) for each in others)), clause.head.span
        )
        body = [Compound("=", tuple(self.term(each, span) for each in pair), span) for pair in equalities]
        return Clause(
            head, _all([*body, *self.conjuncts(with_closed_lambdas(clause, self._numbers), span, 0)]), span
        )

    def call(self, home: Home, arguments: Sequence[Term], span: Span) -> Compound:
        closures: dict[int, Term] = {}
        for position, argument in enumerate(arguments):
            is_known = isinstance(argument, Compound) or argument in self._closures
            if is_known and self._called.is_called(home, position):
                closures[position] = substituted(argument, self._closures)
        others = (
            self.term(each, span) for position, each in enumerate(arguments) if position not in closures
        )
        return Compound(self.predicate(home, closures, span), (*variables(*closures.values()), *others))

    def unsupported(self, span: Span, what: str) -> CheckError:
        if span.source in self.library_sources and self._origin:
            span = self._origin[1]
        hint = (
            "equations cover control, integer arithmetic, comparison and type tests; `fpl query` has the rest"
        )
        return CheckError([error("unsupported", span, f"{what} cannot be compiled to equations", hint=hint)])

    # Terms

    def term(self, term: Term, span: Span) -> Term:
        def encoded(part: Term) -> Term:
            if isinstance(part, float):
                raise self.unsupported(span, f"the float {part}")
            if is_own_variable(part):
                raise self.unsupported(span, "a lambda that is used as data")
            if isinstance(part, Compound):
                return Compound(self.universe.constructor(part.indicator), part.arguments, part.span)
            return Compound(NUMBER, (part,)) if isinstance(part, int) else part

        return rebuilt(substituted(term, self._closures) if self._closures else term, encoded)

    def number(self, expression: Term, span: Span) -> Term:
        def parts_of(part: Term) -> Sequence[Term]:
            return part.arguments if isinstance(part, Compound) and part.indicator in OPERATIONS else ()

        def computed(part: Term, parts: list[Term]) -> Term:
            match part:
                case int():
                    return part
                case Variable() | Compound("[|]", (_, _)):
                    self.universe.evaluates_data = True
                    return Compound(VALUE, (self.term(part, span),), span)
                case Compound("+", (_,)):
                    return parts[0]
                case Compound("-", (_,)):
                    return Compound("-", (0, *parts), part.span)
                case Compound() if parts:
                    return Compound(
                        self.universe.function(OPERATIONS[part.indicator]), tuple(parts), part.span
                    )
            what = part.indicator if isinstance(part, Compound) else "floats"
            raise self.unsupported(span, f"arithmetic with {what}")

        return fold(substituted(expression, self._closures), parts_of, computed)

    def apply(self, function: str, *arguments: Term) -> Term:
        return Compound(self.universe.function(function), arguments)

    # Goals

    def conjuncts(self, goal: Term, span: Span, depth: int) -> list[Term]:
        """A cut that reaches out of the goal is among the conjuncts themselves, and never inside one."""
        if depth > _DEEPEST_GOAL:
            raise self.unsupported(span, f"a goal that nests over {_DEEPEST_GOAL} deep")
        translated: list[Term] = []
        for part in operands(goal, ","):
            place = (part.span if isinstance(part, Compound) else None) or span
            parts = (
                self.goal(part, place, depth + 1)
                if isinstance(part, Compound)
                else self.applied(part, (), place, depth + 1)
            )
            for each in parts:
                each.span = each.span or place
                translated.append(each)
        return translated

    def applied(self, closure: Term, more: Sequence[Term], span: Span, depth: int) -> list[Compound]:
        """`call`, which means the user's predicates even in the library."""
        closure = self._closures.get(closure, closure) if isinstance(closure, Variable) else closure
        if not isinstance(closure, Compound) or is_own_variable(closure):
            raise self.unsupported(span, "a call of a computed goal")
        goal = Compound(closure.name, (*closure.arguments, *more), closure.span)
        if more and closure.indicator in _GRAMMAR_BODIES and not self.find(0, goal.indicator):
            raise self.unsupported(span, "a grammar body that is not a nonterminal")
        home, self._home = self._home, 0
        parts = self.conjuncts(goal, span, depth)
        self._home = home
        if len(parts) == 1 and isinstance(parts[0], Compound) and not _is_cut(parts[0]):
            return [parts[0]]
        return [Compound("exist", (list_term([]), _all(parts)))]

    def opaque(self, goal: Term, span: Span, depth: int) -> Term:
        """A goal whose cuts are its own."""
        parts = self.conjuncts(goal, span, depth)
        return (
            Compound("exist", (list_term([]), _all(parts)), span) if any(map(_is_cut, parts)) else _all(parts)
        )

    def goal(self, goal: Compound, span: Span, depth: int) -> list[Compound]:
        def test(operator: str, *parts: Term) -> Compound:
            return Compound(goals.TEST, (Compound(self.universe.function(operator), parts, span),))

        def inner(each: Term) -> Term:
            return self.opaque(each, span, depth)

        name, arguments = goal.name, goal.arguments
        if home := self.find(self._home, goal.indicator):
            if home[0] and goal.indicator in ALL_SOLUTIONS:
                return self.all_solutions(goal, span, depth)
            if home[0] and is_lambda(closure := Compound(name, arguments[:2])):
                needs = Compound(goals.KNOWN, tuple(variables(substituted(closure, self._closures))))
                return [needs, *self.applied(applied_lambda(closure, arguments[2:]), (), span, depth)]
            return [self.call(home, arguments, span)]
        match name, arguments:
            case ("true" | "!" | "fail" | "false", ()):
                return [Compound("fail" if name == "false" else name)]
            case (";" | "->", (_, _)):
                return self.choice(goal, span, depth)
            case ("\\+" | "not", (body,)):
                return [Compound("\\+", (inner(body),))]
            case ("call", (called, *more)):
                return self.applied(called, more, span, depth)
            case ("throw", (_,)):
                return [test("thrown", 0), Compound("fail")]
            case (goals.KNOWN, (needed,)) if self._home:
                return [Compound(goals.KNOWN, (self.term(needed, span),))]
            case ("once" | "ignore", (body,)):
                first = Compound("->", (inner(body), Compound("true")), span)
                return [Compound(";", (first, Compound("true" if name == "ignore" else "fail")))]
            case ("forall", (condition, action)):
                return [Compound("\\+", (_all([inner(condition), Compound("\\+", (inner(action),), span)]),))]
            case ("findall", (template, body, answers)):
                found, listed = Variable("Found"), Variable("Listed")
                return [
                    Compound(goals.COLLECT, (self.term(template, span), inner(body), found)),
                    Compound(goals.EVALUATE, (self.apply("listed", found), listed)),
                    Compound("=", (self.term(answers, span), listed)),
                ]
            case ("all" | "exist", (names, body)):
                return [self.quantified(name, names, body, span, depth)]
            case ("is", (result, expression)):
                number = Variable(f"{result.name}_value" if isinstance(result, Variable) else "Value")
                return [
                    Compound(goals.EVALUATE, (self.number(expression, span), number)),
                    Compound("=", (self.term(result, span), Compound(NUMBER, (number,)))),
                ]
            case (_, (left, right)) if name in _COMPARISONS:
                return [test(_COMPARISONS[name], self.number(left, span), self.number(right, span))]
        terms = [self.term(each, span) for each in arguments]
        match name, terms:
            case ("=" | "\\=", [left, right]):
                equality = Compound("=", (left, right), span)
                return [equality if name == "=" else Compound("\\+", (equality,))]
            case (_, [left, right]) if name in _ORDERS:
                return [test(_ORDERS[name], left, right)]
            case ("var" | "nonvar", [term]):
                return [Compound(goals.UNBOUND if name == "var" else goals.BOUND, (term,))]
            case (_, [term]) if name in _TYPE_TESTS:
                return [Compound(goals.BOUND, (term,)), *self.type_test(name, term)]
        missing, span = (self._home and self._origin) or (goal.indicator, span)
        known = Database(self.programs[0], self.programs[-1], {}).known()
        if missing not in known:
            raise CheckError([missing_diagnostic(missing, span, known)])
        raise self.unsupported(span, f"`{missing}`")

    def type_test(self, name: str, term: Term) -> list[Compound]:
        if name == "float":
            return [Compound("fail")]
        tests = [self.apply("is_number" if name in ("integer", "number") else "is_compound", term)]
        if name in ("atomic", "atom"):
            tests = [self.apply("not", *tests)]
        if name == "atom":
            tests.append(self.apply("not", self.apply("is_number", term)))
        return [Compound(goals.TEST, (each,)) for each in tests]

    def nil(self, span: Span) -> Term:
        return self.term(list_term([]), span)

    def all_solutions(self, goal: Compound, span: Span, depth: int) -> list[Compound]:
        arguments = tuple(substituted(each, self._closures) for each in goal.arguments)
        if (expansion := by_findall(Compound(goal.name, arguments))) is None:
            raise self.unsupported(span, f"this `{goal.name}`")
        home, self._home = self._home, 1
        parts = self.conjuncts(expansion, span, depth)
        self._home = home
        return [each for each in parts if isinstance(each, Compound)]

    def quantified(self, quantifier: str, names: Term, body: Term, span: Span, depth: int) -> Compound:
        self.has_quantifiers = True
        fresh = renaming(variables(names))
        body = substituted(body, fresh)
        if quantifier == "exist":
            return Compound("exist", (list_term(list(fresh.values())), self.opaque(body, span, depth)))
        if not (isinstance(body, Compound) and body.indicator == ("->", 2)):
            raise self.unsupported(span, "an `all` whose body is not an implication")
        sides = tuple(self.opaque(each, span, depth) for each in body.arguments)
        return Compound("all", (list_term(list(fresh.values())), Compound("->", sides)))

    def choice(self, goal: Compound, span: Span, depth: int) -> list[Compound]:
        """A disjunction or if-then-else.

        A cut in a branch acts when it is backtracked into: the branch then gives one more answer, with a flag
        set, at which the clause cuts and fails.
        """
        branches: list[tuple[Term | None, list[Term]]] = []
        rest: Term | None = goal
        while rest is not None:
            branch, rest = (
                rest.arguments if isinstance(rest, Compound) and rest.indicator == (";", 2) else (rest, None)
            )
            condition = None
            if isinstance(branch, Compound) and branch.indicator == ("->", 2):
                condition, branch = self.opaque(branch.arguments[0], span, depth), branch.arguments[1]
            branches.append((condition, self.conjuncts(branch, span, depth)))
        flag = Variable("Cut") if any(_is_cut(each) for _, body in branches for each in body) else None
        bodies = (
            (condition, _all(_flagged(body, flag, self.nil(span)) if flag else body))
            for condition, body in branches
        )
        parts = [
            body if condition is None else Compound("->", (condition, body), span)
            for condition, body in bodies
        ]
        whole = Compound("exist", (list_term([]), joined(parts, ";", "fail")))
        if flag is None:
            return [whole]
        return [
            whole,
            Compound(goals.CUT_IF, (Compound("!=", (flag, _NOT_CUT)),)),
            Compound(goals.TEST, (Compound("==", (flag, _NOT_CUT)),)),
        ]


_NOT_CUT, _CUT = range(2)


def _flagged(conjuncts: list[Term], flag: Variable, filler: Term) -> list[Term]:
    """A branch without its cuts, each of whose answers gives the flag a value."""
    was_cut = _all([Compound("=", (flag, _CUT)), Compound(goals.ABANDON, (filler,))])
    rest: list[Term] = [Compound("=", (flag, _NOT_CUT))]
    for goal in reversed(conjuncts):
        if not _is_cut(goal):
            rest.insert(0, goal)
        elif isinstance(goal, Compound) and goal.arguments:
            rest = [
                Compound(";", (Compound("->", (Compound(goals.TEST, goal.arguments), was_cut)), _all(rest)))
            ]
        else:
            rest = [Compound(";", (_all([Compound("true"), *rest]), was_cut))]
    return rest


def _bindable(goal: Term) -> set[Variable]:
    """Those that occur outside negations, and outside the goals and templates of `findall`."""

    def parts_of(term: Term) -> Sequence[Term]:
        return (
            term.arguments if isinstance(term, Compound) and term.name not in ("\\+", goals.COLLECT) else ()
        )

    return {each for each in preorder([goal], parts_of) if isinstance(each, Variable)}


def _is_cut(goal: Term) -> bool:
    return isinstance(goal, Compound) and goal.name in ("!", goals.CUT_IF)


def _all(conjuncts: Sequence[Term]) -> Term:
    return joined(conjuncts, ",", "true")
