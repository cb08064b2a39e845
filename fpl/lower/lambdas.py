"""The pass that makes data of functions as values (Reynolds, 1972; Warren, 1982).

Each lambda becomes a function of its own, and a *closure*: a constructor that holds the variables which
it reads from around it. `apply` has an equation for each closure of the program.

    adder(n) = m => m + n        adder(n) = closure(n)
                                 adder_lambda(n, m) = m + n
                                 apply1(closure(n), m) = adder_lambda(n, m)
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import assert_never

from fpl.checks.sorts.unification import generalised
from fpl.core.builtins import apply_symbol, function_sort, is_apply
from fpl.core.sorted.modules import SortedClause, SortedEquation, SortedGoal, SortedModule
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Text,
    Variable,
    free_occurrences,
    is_goal,
    rebuilt,
    subterms,
)
from fpl.core.sorts import Accessor, Constructor, Function, sort_shape


def lower_lambdas(module: SortedModule, known: Sequence[Constructor]) -> SortedModule:
    """`known` has the closures of the imports."""
    lifter = _Lifter(known)
    module = replace(
        module.with_equations(lifter.equation),
        clauses=list(map(lifter.clause, module.clauses)),
        goal=module.goal and lifter.goal(module.goal),
    )
    new = [each for each, count in lifter.uses.items() if count and each not in known]
    for rank, closure in enumerate(new, len(known)):
        closure.rank = rank
    # An `apply` that is called needs a definition even while no function has its number of arguments.
    arities = {*map(_arity, new), *(lifter.arities - set(map(_arity, known)))}
    applies = {
        apply_symbol(arity): [_application(each) for each in (*known, *new) if _arity(each) == arity]
        for arity in sorted(arities)
    }
    return replace(module, equations={**module.equations, **lifter.equations, **applies})


class _Lifter:
    def __init__(self, known: Sequence[Constructor]) -> None:
        # By their code if they are a function's name, or else by their owner and their shape.
        self.closures: dict[Hashable, Constructor] = {each.code: each for each in known}
        self.uses: Counter[Constructor] = Counter()
        self.arities: set[int] = set()
        self.equations: dict[Function, list[SortedEquation]] = {}

    def equation(self, equation: SortedEquation) -> SortedEquation:
        if not (equation.has_functions and equation.is_sound):
            return equation
        return replace(equation.mapped(self.lowering(equation.symbol.name)), has_functions=False)

    def clause(self, clause: SortedClause) -> SortedClause:
        if not (clause.has_functions and clause.is_sound):
            return clause
        return SortedClause(list(map(self.lowering(clause.head.symbol.name), clause.parts)), clause.span)

    def goal(self, goal: SortedGoal) -> SortedGoal:
        if not (goal.has_functions and goal.is_sound):
            return goal
        return SortedGoal([each.mapped(self.lowering("goal")) for each in goal.invocations], goal.has_goals)

    def lowering(self, owner: str) -> Callable[[SortedTerm], SortedTerm]:
        return lambda root: rebuilt(root, partial(self.lowered, owner))

    def lowered(self, owner: str, term: SortedTerm) -> SortedTerm:
        if isinstance(term, Lambda):
            captured = {each.variable: each for each in free_occurrences([term])}
            closure = self.closure(owner, term, list(captured.values()))
            self.uses[closure] += 1
            return Call(closure, list(captured.values()), term.span, term.sort)
        if isinstance(term, Call) and is_apply(term.symbol):
            callee, *arguments = term.parts
            if isinstance(callee, Call) and isinstance(callee.symbol, Constructor) and callee.symbol.code:
                self.uses[callee.symbol] -= 1
                return Call(callee.symbol.code, [*callee.parts, *arguments], term.span, term.sort)
            self.arities.add(len(arguments))
        return term

    def closure(self, owner: str, function: Lambda, captured: list[Occurrence]) -> Constructor:
        """Lambdas of one owner that differ only in their variables' names are one, for condition 5."""
        named = _named_function(function)
        sorts = [each.sort for each in (*captured, *function.parts)]
        key = named or (owner, tuple(_shape([*captured, function])), sort_shape(generalised(sorts)))
        if key not in self.closures:
            code, count = named or self.lifted(owner, function, captured), len(captured)
            sort = function_sort(code.inputs[count:], code.outputs[0])
            text = named.name if named else function.span.excerpt(40)
            self.closures[key] = Constructor(text, code.inputs[:count], sort, 0, function.span, code=code)
        return self.closures[key]

    def lifted(self, owner: str, function: Lambda, captured: list[Occurrence]) -> Function:
        patterns: list[SortedTerm] = [*captured, *function.parts[:-1]]
        body = function.parts[-1]
        name = f"{owner if owner.isidentifier() else 'operator'}_{'update' if function.written else 'lambda'}"
        code = Function(name, tuple(each.sort for each in patterns), (body.sort,), function.span)
        code.written = tuple(_written(function, len(captured)))
        code.lifted_from = "update" if function.written else "name" if function.is_name else "lambda"
        code.captures = tuple(each.variable.name for each in captured)
        has_goals = any(map(is_goal, subterms([body])))
        self.equations[code] = [SortedEquation(code, patterns, [body], function.span, has_goals=has_goals)]
        return code


def _named_function(function: Lambda) -> Function | None:
    """The declared function, if the lambda does nothing but call it."""
    *patterns, body = function.parts
    if not (
        isinstance(body, Call) and isinstance(body.symbol, Function) and len(body.parts) == len(patterns)
    ):
        return None
    is_plain = not (body.symbol.written or isinstance(body.symbol, Accessor) or function.written)
    is_passed_on = all(
        isinstance(given, Occurrence) and isinstance(passed, Occurrence) and given.variable is passed.variable
        for given, passed in zip(patterns, body.parts, strict=True)
    )
    return body.symbol if is_plain and is_passed_on else None


def _written(function: Lambda, captured: int) -> Iterator[str | int]:
    if function.written:
        yield from function.written
        return
    text = function.span.excerpt(40)
    yield f"{text}(" if function.is_name else f"({text})("
    for index in range(len(function.parts) - 1):
        yield from [", "] * bool(index)
        yield captured + index
    yield ")"


def _shape(terms: Sequence[SortedTerm]) -> Iterator[Hashable]:
    numbers: dict[Variable, int] = {}
    for term in subterms(terms):
        yield type(term).__name__
        match term:
            case Occurrence(variable):
                yield numbers.setdefault(variable, len(numbers))
            case Literal(value) | Text(value):
                yield value
            case Call():
                yield term.symbol, len(term.parts)
            case Items():
                yield term.has_tail, len(term.parts)
            case FirstOrder():
                local = tuple(numbers.setdefault(each, len(numbers)) for each in term.variables)
                yield term.operator, local, len(term.parts)
            case Lambda() | Faulty():
                yield len(term.parts)
            case _:
                assert_never(term)


def _arity(closure: Constructor) -> int:
    return len(closure.result.arguments) - 1


def _application(closure: Constructor) -> SortedEquation:
    code, count = closure.code, len(closure.inputs)
    assert code
    span = closure.span or code.span
    inputs: list[SortedTerm] = [
        Occurrence(Variable(f"v{index + 1}", span, sort), span) for index, sort in enumerate(code.inputs)
    ]
    patterns = [Call(closure, inputs[:count], span, closure.result), *inputs[count:]]
    return SortedEquation(
        apply_symbol(_arity(closure)), patterns, [Call(code, inputs, span, code.outputs[0])], span
    )
