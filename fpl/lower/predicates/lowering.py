"""The checks on clauses, on equations with goals in them, and on the equations that those compile to."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic, closest, error
from fpl.base.errors import CheckError
from fpl.checks.conditions.conditions_4_and_5 import Clash, build_tree
from fpl.checks.conditions.congruence import solutions
from fpl.checks.conditions.wiring import equation_flow, variables_in
from fpl.checks.lint.typos import find_singletons
from fpl.checks.matching.comparisons import simplified
from fpl.checks.matching.flattening import empty_definition, flatten_equation
from fpl.checks.names.binding import bind, is_goal_term
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.checker import Checker
from fpl.checks.sorts.goal_sorts import GoalChecker
from fpl.checks.sorts.unification import Unknown, generalised
from fpl.core.builtins import INT
from fpl.core.clauses import Clause, Compound
from fpl.core.flat.graph import Graph
from fpl.core.flat.match_trees import Test
from fpl.core.flat.program import Program
from fpl.core.sorts import AnySort, Constructor, Function, Predicate, Sort
from fpl.core.surface.modules import Equation, Formula, WrittenClause
from fpl.core.surface.terms import Resolved, Term, replaced
from fpl.lower.predicates.from_sorted import Converter
from fpl.lower.predicates.vocabulary import Answers, Group, Vocabulary


def may_hold(graph: Graph, tests: Sequence[Test]) -> bool:
    """Whether the tests are not plainly disjoint. What only arithmetic tells apart may not be sequential."""
    plain = [each for test in tests for each in simplified(graph, test)]
    return next(solutions(graph, plain, with_arithmetic=False), None) is not None


class FirstOrder:
    """The clauses of one program. `entry` gives the function for a goal in a term, or raises `CheckError`."""

    def __init__(self, vocabulary: Vocabulary, entry: Callable[[Predicate | Answers], Function]) -> None:
        self.vocabulary = vocabulary
        self.entry = entry
        self.lifted: dict[object, Predicate] = {}

    def add_clause(self, clause: WrittenClause, scope: Scope, diagnostics: list[Diagnostic]) -> None:
        head, body, span = clause
        predicate = scope.symbol(head.name, len(head.arguments))
        if not (isinstance(predicate, Predicate) and scope.symbols.is_own(head.name)):
            if head.name not in scope.broken:
                diagnostics.append(_not_a_predicate(clause, scope))
                scope.broken.add(head.name)
            return
        checker = GoalChecker(scope, diagnostics, bind(head.arguments, body, scope))
        fits = checker.has_form(predicate, False, head.arguments, [head], head.span)
        checker.check_all(head.arguments, predicate.inputs if fits else None, predicate)
        if body:
            checker.check_goal(body)
        if checker.finish().is_sound:
            diagnostics += find_singletons(checker.binding, checker.sort_of)
            predicate.is_uniform &= checker.recurses_uniformly(predicate)
            converter = Converter(checker, self.vocabulary, head.name, self.lifted)
            atom = self.vocabulary.term(predicate, *map(converter.term, head.arguments), span=head.span)
            self.vocabulary.program.add(
                Clause(atom, converter.goal(body) if body else Compound("true"), span)
            )

    def add_query(
        self, goal: Term, scope: Scope, wrapper: Callable[[int], Constructor], given: Sequence[str]
    ) -> tuple[Predicate, dict[str, AnySort]]:
        """A predicate of the `given` variables and then a wrapper of the others, and those others' sorts.

        Raises `CheckError`.
        """
        errors: list[Diagnostic] = []
        checker = GoalChecker(scope, errors, bind([], goal, scope, given))
        checker.check_goal(goal)
        checker.finish()
        outer = checker.binding.outer
        for name in set(given) - outer.keys():
            errors.append(
                error("undeclared", goal.span, f"`{name}` is given, but is not a variable of the query")
            )
        if errors:
            raise CheckError(errors)
        inputs = [outer[name] for name in given]
        shown = [each for name, each in outer.items() if name[0] != "_" and name not in given]
        sorts = generalised([checker.sort_of(each) for each in (*inputs, *shown)])
        given_sorts, sorts = sorts[: len(inputs)], sorts[len(inputs) :]
        constructor = wrapper(len(shown) or 1)
        answer = self.vocabulary.term(constructor, *shown, *[0] * (not shown))
        converter = Converter(checker, self.vocabulary, "goal", self.lifted)
        sort = Sort(constructor.family, tuple(sorts or [INT]))
        predicate = converter.predicate(
            goal, "query", [*inputs, answer], [*given_sorts, sort], converter.goal(goal)
        )
        return predicate, {each.name: sort for each, sort in zip(shown, sorts, strict=True)}

    def lower_equation(
        self, equation: Equation, symbol: Function, scope: Scope, warnings: list[Diagnostic]
    ) -> Equation | None:
        """The equation with a call in place of each goal. `None`, or `CheckError`, if it has errors."""
        formulas = [*equation.guards, *equation.right_part]
        errors: list[Diagnostic] = []
        checker = self.checker(
            [*equation.patterns, *equation.results], equation.patterns, formulas, scope, errors
        )
        checker.check_equation(equation, symbol)
        lower = self.lowering(checker, symbol.name, errors)
        if lower:
            warnings += checker.local_singletons()
        return lower and replace(
            equation,
            results=list(map(lower, equation.results)),
            guards=_lowered(equation.guards, lower),
            right_part=_lowered(equation.right_part, lower),
        )

    def lower_goal(self, goal: Sequence[Formula], scope: Scope) -> Sequence[Formula]:
        errors: list[Diagnostic] = []
        checker = self.checker([], [], goal, scope, errors)
        for formula in goal:
            if len(goal) == 1 and formula.relation is None and not formula.outputs:
                checker.check_all(formula.inputs, [Unknown()])
            else:
                checker.check_invocation(formula)
        lower = self.lowering(checker, "goal", errors)
        assert lower is not None
        return _lowered(goal, lower)

    def checker(
        self,
        terms: Sequence[Term],
        patterns: Sequence[Term],
        formulas: Sequence[Formula],
        scope: Scope,
        errors: list[Diagnostic],
    ) -> GoalChecker:
        outputs = [term for each in formulas for term in each.outputs]
        given = {each.name for each in variables_in([*patterns, *outputs], scope)}
        every = [*terms, *outputs, *(term for each in formulas for term in each.inputs)]
        return GoalChecker(scope, errors, bind(every, None, scope, given))

    def lowering(
        self, checker: GoalChecker, stem: str, errors: list[Diagnostic]
    ) -> Callable[[Term], Term] | None:
        is_sound = checker.finish().is_sound
        if errors:
            raise CheckError(errors)
        converter = Converter(checker, self.vocabulary, stem, self.lifted)

        def call_for(term: Term) -> Term | None:
            if not is_goal_term(term, checker.scope):
                return None
            meaning, arguments = converter.lift(term)
            function = self.entry(meaning)
            return Resolved(
                function.name, [replaced(each, call_for) for each in arguments], term.span, function
            )

        return (lambda term: replaced(term, call_for)) if is_sound else None


def _lowered(formulas: Sequence[Formula], lower: Callable[[Term], Term]) -> list[Formula]:
    return [replace(each, inputs=list(map(lower, each.inputs))) for each in formulas]


def _not_a_predicate(clause: WrittenClause, scope: Scope) -> Diagnostic:
    head = clause.head
    symbol = scope.symbol(head.name, len(head.arguments))
    if isinstance(symbol, Function) and scope.symbols.is_own(head.name):
        hint = "an equation is written `name(patterns) = result, guards <- invocations`"
        return error(
            "syntax",
            clause.span,
            f"`{head.name}` is not a predicate, so expected `=` and a result",
            hint=hint,
        )
    if isinstance(symbol, Predicate):
        hint = (
            f"a predicate's clauses are all in one file: to hide it, declare your own `pred {head.name}: ...`"
        )
        return error(
            "undeclared", head.span, f"`{head.name}` is imported, so it takes no more clauses", hint=hint
        )
    predicates = (name for name, each in scope.symbols.meanings.items() if isinstance(each, Predicate))
    sorts = " x ".join(["SORT"] * len(head.arguments)) or "()"
    hint = f"declare it, `pred {head.name}: {sorts}`; or, for an equation, add `=` and a result"
    if near := closest(head.name, predicates, 0.8):
        hint = f"did you mean `{near}`? If not, {hint}"
    return error(
        "undeclared", head.span, f"`{head.name}` has a clause, but is not declared as a predicate", hint=hint
    )


def check_group(group: Group, program: Program, diagnostics: list[Diagnostic]) -> list[Clash]:
    """Infer the sorts of a group's helpers, and put all its equations through the checks of any other."""
    scope = Scope((), None, lambda _: None)
    checker = Checker(scope, diagnostics)
    helpers = list(group.equations)[1:]
    for helper in helpers:
        helper.inputs = tuple(Unknown() for _ in group.equations[helper][0].patterns)
        helper.outputs = (Unknown(),)
    checker.inferred = set(helpers)
    for function, equations in group.equations.items():
        for equation in equations:
            checker.variables = {}
            checker.check_equation(equation, function)
    sorts = checker.finish()
    for helper in helpers:
        *inputs, output = generalised([*helper.inputs, *helper.outputs])
        helper.inputs, helper.outputs = tuple(inputs), (output,)
    clashes: list[Clash] = []
    for function, equations in group.equations.items() if sorts.is_sound else ():
        definition = program.definitions[function] = empty_definition(function)
        for equation in equations:
            flow = equation_flow(equation, scope, diagnostics)
            definition.equations.append(flatten_equation(equation, definition, sorts, flow))
        clashes += [(definition, upper, lower) for lower, upper in build_tree(definition).items()]
    return clashes
