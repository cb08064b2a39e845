"""Puts the clauses that a Prolog goal can reach into the form that moded compilation takes.

Terms become values of the sort `TERM`, and built-ins become tests and functions on those:

    M is N - 1, count(M)          $evaluate(value(N) - 1, Value), M = int(Value), count(M)
"""

from collections.abc import Iterable, Sequence

from fpl.core import vocabulary as goals
from fpl.core.clauses import (
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_items,
    list_term,
    operands,
    rebuilt,
    substituted,
    variables,
)
from fpl.core.diagnostics import error
from fpl.core.errors import CheckError
from fpl.core.source import Span
from fpl.logic.moded.prolog_terms import NUMBER, Universe

_DEEPEST_GOAL = 60
_COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_ORDERS = {"@<": "<", "@>": ">", "@=<": "<=", "@>=": ">=", "==": "==", "\\==": "!="}
_OPERATIONS = {
    **{(name, 2): name for name in ("+", "-", "*", "div", "mod", "min", "max")},
    ("//", 2): "quotient", ("rem", 2): "remainder", ("/", 2): "exact_quotient", ("gcd", 2): "divisor",
    ("**", 2): "raised", ("^", 2): "raised", ("<<", 2): "shifted", (">>", 2): "shifted_down",
    ("/\\", 2): "both_bits", ("\\/", 2): "either_bits", ("xor", 2): "differing_bits",
    ("abs", 1): "abs", ("sign", 1): "signum",
}  # fmt: skip


class Translation:
    """`programs` are searched in order for a predicate. The library's clauses do not see the user's."""

    def __init__(
        self, program: ClauseProgram, libraries: Sequence[ClauseProgram], reserved: Iterable[str]
    ) -> None:
        self.programs = [program, *libraries]
        self.universe = Universe([*reserved, "fail", "all", "exist"])
        # The clauses of each predicate that was reached, by its FPL name, and its place.
        self.clauses: dict[Indicator, list[Clause]] = {}
        self.places: dict[Indicator, Span] = {}
        self.has_quantifiers = False
        self._names: dict[tuple[int, Indicator], str] = {}
        self._pending: list[tuple[Indicator, int, list[Clause]]] = []
        self._home = 0

    def add(self, name: str, head: Sequence[Term], body: Term, span: Span) -> Indicator:
        """Translate a new clause and all that it can reach. Raises `CheckError` for what has no equations."""
        indicator = Indicator(self.universe.new_name(Indicator(name, len(head))), len(head))
        self.places[indicator] = span
        self._pending.append((indicator, 0, [Clause(Compound(name, tuple(head)), body, span)]))
        return self.finish(indicator)

    def reach(self, predicate: Indicator, span: Span) -> Indicator:
        """As `add`, for a predicate of the program."""
        self._home = 0
        name = self.predicate(predicate, span)
        assert name is not None
        return self.finish(Indicator(name, predicate.arity))

    def finish(self, entry: Indicator) -> Indicator:
        while self._pending:
            indicator, self._home, clauses = self._pending.pop()
            self.clauses[indicator] = [
                self.clause(indicator.name, each, each.span or self.places[indicator]) for each in clauses
            ]
        return entry

    def predicate(self, indicator: Indicator, span: Span) -> str | None:
        for home in range(min(self._home, 1), len(self.programs)):
            clauses = self.programs[home].predicates.get(indicator)
            if clauses is not None and (home, indicator) not in self._names:
                renamed = Indicator(self.universe.new_name(indicator), indicator.arity)
                self._names[home, indicator] = renamed.name
                self.places[renamed] = (clauses[0].span if clauses else None) or span
                self._pending.append((renamed, home, clauses))
            if clauses is not None:
                return self._names[home, indicator]
        return None

    def clause(self, name: str, clause: Clause, span: Span) -> Clause:
        head = Compound(
            name, tuple(self.term(each, span) for each in clause.head.arguments), clause.head.span
        )
        return Clause(head, _all(self.conjuncts(clause.body, span, 0)), span)

    # Terms

    def term(self, term: Term, span: Span) -> Term:
        def encoded(part: Term) -> Term:
            if isinstance(part, float):
                raise _unsupported(span, f"the float {part}")
            if isinstance(part, Compound):
                return Compound(self.universe.constructor(part.indicator), part.arguments, part.span)
            return Compound(NUMBER, (part,)) if isinstance(part, int) else part

        return rebuilt(term, encoded)

    def number(self, expression: Term, span: Span) -> Term:
        def computed(part: Term) -> Term:
            match part:
                case int():
                    return part
                case Variable():
                    return Compound("value", (part,), span)
                case Compound("+", (operand,)):
                    return operand
                case Compound("-", (operand,)):
                    return Compound("-", (0, operand), part.span)
                case Compound(_, arguments) if part.indicator in _OPERATIONS:
                    return Compound(self.universe.function(_OPERATIONS[part.indicator]), arguments, part.span)
            raise _unsupported(
                span, f"arithmetic with {part.indicator if isinstance(part, Compound) else 'floats'}"
            )

        return rebuilt(expression, computed)

    def apply(self, function: str, *arguments: Term) -> Term:
        return Compound(self.universe.function(function), arguments)

    # Goals

    def conjuncts(self, goal: Term, span: Span, depth: int) -> list[Term]:
        """A cut that reaches out of the goal is among the conjuncts themselves, and never inside one."""
        if depth > _DEEPEST_GOAL:
            raise _unsupported(span, f"a goal that nests over {_DEEPEST_GOAL} deep")
        translated: list[Term] = []
        for part in operands(goal, ","):
            if not isinstance(part, Compound):
                raise _unsupported(span, "a call of a variable")
            for each in self.goal(part, part.span or span, depth + 1):
                each.span = each.span or part.span or span
                translated.append(each)
        return translated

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
        if predicate := self.predicate(goal.indicator, span):
            return [Compound(predicate, tuple(self.term(each, span) for each in arguments))]
        match name, arguments:
            case ("true" | "!" | "fail" | "false", ()):
                return [Compound("fail" if name == "false" else name)]
            case (";" | "->", (_, _)):
                return self.choice(goal, span, depth)
            case ("\\+" | "not", (body,)):
                return [Compound("\\+", (inner(body),))]
            case ("call", (Compound() as body, *more)):
                called = Compound(body.name, (*body.arguments, *more), body.span)
                return [Compound("exist", (list_term([]), inner(called)))]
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
            case ("integer" | "number" | "compound", [term]):
                return [test("is_compound" if name == "compound" else "is_number", term)]
            case ("atomic" | "atom", [term]):
                others = [
                    test("not", self.apply("is_number", term)),
                    test("!=", term, self.term(list_term([]), span)),
                ]
                return [test("not", self.apply("is_compound", term)), *(others if name == "atom" else ())]
        raise _unsupported(span, f"`{goal.indicator}`")

    def quantified(self, quantifier: str, names: Term, body: Term, span: Span, depth: int) -> Compound:
        self.has_quantifiers = True
        fresh = {
            each: Variable(each.name, each.span)
            for each in variables(*list_items(names)[0], list_items(names)[1])
        }
        body = substituted(body, fresh)
        if quantifier == "exist":
            return Compound("exist", (list_term(list(fresh.values())), self.opaque(body, span, depth)))
        if not (isinstance(body, Compound) and body.indicator == ("->", 2)):
            raise _unsupported(span, "an `all` whose body is not an implication")
        sides = tuple(self.opaque(each, span, depth) for each in body.arguments)
        return Compound("all", (list_term(list(fresh.values())), Compound("->", sides)))

    def choice(self, goal: Compound, span: Span, depth: int) -> list[Compound]:
        """A disjunction or if-then-else. If it has a cut, a flag carries the news of that to the clause."""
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
            (condition, _all(_flagged(body, flag, _NOT_CUT) if flag else body))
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
            Compound(goals.TEST, (Compound("!=", (flag, _CUT_AND_FAILED)),)),
        ]


_NOT_CUT, _CUT, _CUT_AND_FAILED = range(3)


def _flagged(conjuncts: list[Term], flag: Variable, state: int) -> list[Term]:
    """A branch that ends by giving the flag its state. After a cut it cannot fail: it says that it did."""
    index = next((index for index, each in enumerate(conjuncts) if _is_cut(each)), None)
    if index is None:
        return [*conjuncts, Compound("=", (flag, state))]
    cut, rest = conjuncts[index], conjuncts[index + 1 :]
    after = _all(_flagged(rest, flag, _CUT))
    if rest:
        after = Compound(
            ";", (Compound(",", (Compound("true"), after)), Compound("=", (flag, _CUT_AND_FAILED)))
        )
    if isinstance(cut, Compound) and cut.arguments:
        was_cut = Compound("->", (Compound(goals.TEST, cut.arguments), after))
        after = Compound(";", (was_cut, _all([Compound("true"), *_flagged(rest, flag, state)])))
    return [*conjuncts[: index + 1], after]


def _is_cut(goal: Term) -> bool:
    return isinstance(goal, Compound) and goal.name in ("!", goals.CUT_IF)


def _all(conjuncts: Sequence[Term]) -> Term:
    return joined(conjuncts, ",", "true")


def _unsupported(span: Span, what: str) -> CheckError:
    hint = "equations cover control, integer arithmetic, comparison and type tests; `fpl query` has the rest"
    return CheckError([error("unsupported", span, f"{what} cannot be compiled to equations", hint=hint)])
