"""The pass that gives every term its sort, and so finds what each numeral means.

Terms are checked from the outside in, against the sort that their context asks for. So an error
falls on the smallest term that is out of place, and a numeral knows which sort it has to be.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import assert_never

from fpl.base.diagnostics import Diagnostic
from fpl.checks.sorts.errors import mismatch
from fpl.checks.sorts.unification import Unknown, generalised, head, instantiate, resolved, unify
from fpl.core.builtins import BOOL, CHAR, IF, INT, LIST, STRING, Primitive
from fpl.core.flat.graph import Numeral
from fpl.core.literals import decimal
from fpl.core.sorted.modules import (
    Invocation,
    SortedClause,
    SortedEquation,
    SortedGoal,
    SortedLaw,
    SortedModule,
)
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Literal,
    Occurrence,
    SortedTerm,
    Symbol,
    Text,
    Variable,
    is_relation_call,
    outputs_of,
)
from fpl.core.sorts import UNSORTED, AnySort, Constructor, Function, Predicate, Sort

# A list and an index in it, the sort that is asked of the term there, and the symbol that asks.
# The list is the new tree's. It holds the old tree's term until the task is done.
_Task = tuple[list[SortedTerm], int, AnySort, Symbol | None]


def infer_sorts(module: SortedModule, diagnostics: list[Diagnostic]) -> SortedModule:
    return replace(
        module.with_equations(lambda each: infer_equation(each, diagnostics)),
        clauses=[infer_clause(each, diagnostics) for each in module.clauses],
        laws=[infer_law(each, diagnostics) for each in module.laws],
        goal=module.goal and _infer_goal(module.goal, diagnostics),
    )


def infer_equation(equation: SortedEquation, diagnostics: list[Diagnostic]) -> SortedEquation:
    inference = _Inference(diagnostics)
    equation = inference.equation(equation)
    equation.is_sound &= inference.finish()
    return equation


def infer_clause(clause: SortedClause, diagnostics: list[Diagnostic]) -> SortedClause:
    """The head has the very sorts that are declared. A query's predicate gets those that are found."""
    predicate = clause.head.symbol if isinstance(clause.parts[0], Call) else None
    is_query = isinstance(predicate, Predicate) and predicate.is_lifted
    inference = _Inference(diagnostics)
    parts = list(clause.parts)
    if predicate:
        sorts = [Unknown() for _ in predicate.inputs] if is_query else predicate.inputs
        parts[0] = Call(predicate, list(clause.head.parts), clause.head.span, BOOL)
    inference.ask(parts, [BOOL] * len(parts), None, start=bool(predicate))
    if is_query:  # the body first, so that an error falls there
        inference.run()
    if isinstance(parts[0], Call):
        inference.ask(parts[0].parts, sorts, predicate)
    inference.run()
    is_sound = inference.finish() and clause.is_sound
    if isinstance(predicate, Predicate) and isinstance(parts[0], Call) and is_query:
        parts[0].symbol = replace(predicate, inputs=tuple(generalised(sorts)))
    return SortedClause(parts, clause.span, is_sound)


def infer_law(law: SortedLaw, diagnostics: list[Diagnostic]) -> SortedLaw:
    """A sort that nothing settles is `INT`."""
    inference = _Inference(diagnostics)
    parts = inference.terms(law.parts, [BOOL] * len(law.parts))
    return replace(law, parts=parts, is_sound=inference.finish(default=INT) and law.is_sound)


def _infer_goal(goal: SortedGoal, diagnostics: list[Diagnostic]) -> SortedGoal:
    inference = _Inference(diagnostics)
    invocations = [
        inference.invocation(each, Unknown() if goal.is_term else BOOL) for each in goal.invocations
    ]
    return goal._replace(invocations=invocations, is_sound=inference.finish() and goal.is_sound)


def infer_signatures(
    equations: Mapping[Function, Sequence[SortedEquation]],
    undeclared: Collection[Function],
    diagnostics: list[Diagnostic],
) -> dict[Function, list[SortedEquation]] | None:
    """Give sorts to new symbols, which are among these and used at one sort each. `None` after an error."""
    for symbol in undeclared:
        first = equations[symbol][0]
        symbol.inputs, symbol.outputs = (
            tuple(Unknown() for _ in each) for each in (first.patterns, first.results)
        )
    inference = _Inference(diagnostics, set(undeclared))
    inferred = {symbol: list(map(inference.equation, each)) for symbol, each in equations.items()}
    is_sound = inference.finish()
    for symbol in undeclared:
        sorts, count = generalised([*symbol.inputs, *symbol.outputs]), len(symbol.inputs)
        symbol.inputs, symbol.outputs = tuple(sorts[:count]), tuple(sorts[count:])
    return inferred if is_sound else None


class _Inference:
    """Copies terms with their sorts, which `finish` settles. Each use of a `monomorphic` symbol is alike."""

    def __init__(self, diagnostics: list[Diagnostic], monomorphic: Collection[Function] = ()) -> None:
        self.diagnostics = diagnostics
        self.monomorphic = monomorphic
        self.is_sound = True
        self.variables: dict[Variable, Variable] = {}
        self.pending: list[_Task] = []
        self.numerals: list[_Task] = []
        # What has a sort with unknowns in it.
        self.unsettled: list[Variable | Items | Call | FirstOrder] = []

    def finish(self, default: AnySort | None = None) -> bool:
        """Whether all was well sorted."""
        for task in self.numerals:
            self.numeral(*task)
        copies: dict[AnySort, AnySort] = {}
        for each in self.unsettled:
            each.sort = resolved(each.sort, lambda unknown: default or unknown, copies)
        return self.is_sound

    # Statements

    def equation(self, equation: SortedEquation) -> SortedEquation:
        symbol = equation.symbol
        return replace(
            equation,
            patterns=self.terms(equation.patterns, symbol.inputs, symbol),
            guards=list(map(self.invocation, equation.guards)),
            right_part=list(map(self.invocation, equation.right_part)),
            results=self.terms(equation.results, symbol.outputs, symbol),
        )

    def invocation(self, invocation: Invocation, sort_of_test: AnySort = BOOL) -> Invocation:
        parts = list(invocation.parts)
        if invocation.is_test:
            self.ask(parts, [sort_of_test], None)
        else:
            self.ask_of_both_sides(parts)
        self.run()
        return replace(invocation, parts=parts)

    def terms(
        self, terms: Sequence[SortedTerm], sorts: Sequence[AnySort], context: Symbol | None = None
    ) -> list[SortedTerm]:
        copies = list(terms)
        self.ask(copies, sorts, context)
        self.run()
        return copies

    # Terms

    def ask(
        self, terms: list[SortedTerm], sorts: Sequence[AnySort], context: Symbol | None, start: int = 0
    ) -> None:
        self.pending += [
            (terms, index, sorts[index], context) for index in range(len(terms) - 1, start - 1, -1)
        ]

    def ask_of_both_sides(self, parts: list[SortedTerm]) -> None:
        """`term = term`, or a relation's call and its outputs."""
        call = parts[0]
        if not (isinstance(call, Call) and is_relation_call(call)):
            self.ask(parts, [UNSORTED if isinstance(call, Faulty) else Unknown()] * len(parts), None)
            return
        assert isinstance(call.symbol, Function) and call.symbol.bundle
        inputs, outputs = self.signature(call.symbol)
        parts[0] = new = Call(
            call.symbol, list(call.parts), call.span, Sort(call.symbol.bundle.family, outputs)
        )
        self.unsettled.append(new)
        self.ask(parts, [new.sort, *outputs], call.symbol, start=1)
        self.ask(new.parts, inputs, call.symbol)

    def run(self) -> None:
        while self.pending:
            holder, index, sort, context = task = self.pending.pop()
            term, sort = holder[index], head(sort)
            match term:
                case Occurrence(variable, span):
                    holder[index] = term = Occurrence(self.variable(variable, sort), span)
                    self.require(term, term.sort, sort, context)
                case Call():
                    holder[index] = self.call(term, sort, context)
                case Literal(value, span):
                    found = (
                        CHAR
                        if isinstance(value, str)
                        else INT
                        if isinstance(value, int)
                        else value.zero.result
                    )
                    holder[index] = term = Literal(value, span, found)
                    if found is INT and sort is not INT:
                        self.numerals.append(task)
                    else:
                        self.require(term, found, sort, context)
                case Text():
                    self.require(term, STRING, sort, context)
                case Items():
                    holder[index] = self.items(term, sort, context)
                case FirstOrder():
                    holder[index] = self.goal(term, sort, context)
                case Faulty():
                    holder[index] = term = replace(term, parts=list(term.parts))
                    self.ask(term.parts, [UNSORTED] * len(term.parts), None)
                case _:
                    assert_never(term)
            self.is_sound &= sort is not UNSORTED

    def variable(self, old: Variable, sort: AnySort) -> Variable:
        """The new tree's variable. It has `sort` if this is the first that is seen of it."""
        new = self.variables.get(old)
        if new is None:
            new = self.variables[old] = Variable(old.name, old.span, sort)
            self.unsettled.append(new)
        return new

    def signature(self, symbol: Symbol) -> tuple[tuple[AnySort, ...], tuple[AnySort, ...]]:
        """The sorts of the inputs and of the outputs, for one use."""
        sorts = [*symbol.inputs, *outputs_of(symbol)]
        sorts = sorts if symbol in self.monomorphic else instantiate(sorts)
        return tuple(sorts[: len(symbol.inputs)]), tuple(sorts[len(symbol.inputs) :])

    def call(self, old: Call, sort: AnySort, context: Symbol | None) -> Call:
        symbol = old.symbol
        call = Call(symbol, list(old.parts), old.span, sort)
        if not isinstance(sort, Sort) or sort.arguments:
            self.unsettled.append(call)
        if isinstance(symbol, Constructor) and isinstance(sort, Sort) and sort.family is symbol.family:
            self.ask(call.parts, symbol.field_sorts(sort), symbol)
        elif symbol is IF:
            self.ask(call.parts, [BOOL, sort, sort], context, start=1)
            self.pending.append((call.parts, 0, BOOL, None))
        else:
            inputs, (result,) = self.signature(symbol)
            if not self.require(call, result, sort, context) and isinstance(symbol, Primitive):
                inputs = (UNSORTED,) * len(inputs)
            self.ask(call.parts, inputs, symbol)
        return call

    def items(self, old: Items, sort: AnySort, context: Symbol | None) -> Items:
        if not (isinstance(sort, Sort) and sort.family is LIST):
            wanted, sort = sort, Sort(LIST, (Unknown("a"),))
            self.require(old, sort, wanted, context)
        items = Items(list(old.parts), old.has_tail, old.span, sort)
        self.unsettled.append(items)
        self.ask(items.parts, [*sort.arguments * (len(old.parts) - old.has_tail), sort], None)
        return items

    def goal(self, old: FirstOrder, sort: AnySort, context: Symbol | None) -> FirstOrder:
        variables = [self.variable(each, Unknown()) for each in old.variables]
        goal = FirstOrder(old.operator, variables, list(old.parts), old.span, BOOL)
        if old.operator == "for":
            goal.sort = Sort(LIST, (element := Unknown("a"),))
            self.unsettled.append(goal)
            self.pending += [(goal.parts, 0, element, None), (goal.parts, 1, BOOL, None)]
        elif old.operator == "=":
            self.ask_of_both_sides(goal.parts)
        else:
            self.ask(goal.parts, [BOOL] * len(goal.parts), None)
        self.require(goal, goal.sort, sort, context)
        return goal

    def numeral(self, holder: list[SortedTerm], index: int, sort: AnySort, context: Symbol | None) -> None:
        numeral, sort = holder[index], head(sort)
        assert isinstance(numeral, Literal) and isinstance(numeral.value, int)
        if isinstance(sort, Sort):
            name = decimal(numeral.value)
            if constant := next((each for each in sort.family.constructors if each.name == name), None):
                holder[index] = call = Call(constant, [], numeral.span, sort)
                self.unsettled.append(call)
                return
            if (counting := sort.family.counting) and counting[0].name == "0":
                holder[index] = Literal(Numeral(*counting, numeral.value), numeral.span, sort)
                return
        self.require(numeral, INT, sort, context)

    def require(self, term: SortedTerm, found: AnySort, wanted: AnySort, context: Symbol | None) -> bool:
        if found is wanted or unify(found, wanted):
            return True
        self.diagnostics.append(mismatch(term, resolved(found), resolved(wanted), context))
        self.is_sound = False
        return False
