"""Finds the sorts of a statement's terms, and so what each numeral, field and doubtful name means.

Terms are checked from the outside in, against the sort that their context asks for. So an error
falls on the smallest term that is out of place. A term whose meaning hangs on a sort that is not
known yet waits until the rest of the statement has been seen.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import assert_never

from fpl.base.diagnostics import Diagnostic
from fpl.checks.names.errors import not_a_value
from fpl.checks.sorts import errors
from fpl.checks.sorts.doubtful_names import is_doubtful, means_declared_call, means_symbol
from fpl.checks.sorts.numbers import Kind, Numbers, Use, may_be_number, twin
from fpl.checks.sorts.unification import Unknown, head, instantiate, resolved, unify
from fpl.core.builtins import (
    BOOL,
    CHAR,
    DECIMAL,
    DIVIDE_DECIMALS,
    IF,
    INT,
    LIST,
    STRING,
    Primitive,
    function_sort,
    is_apply,
    is_function,
)
from fpl.core.flat.graph import Numeral, Rational
from fpl.core.literals import decimal
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Symbol,
    Text,
    Variable,
    calling,
    is_relation,
    is_relation_call,
    outputs_of,
)
from fpl.core.sorts import UNSORTED, Accessor, AnySort, Constructor, Function, Sort, holds_functions

# A list and an index in it, the sort that is asked of the term there, and the symbol that asks.
# The list is the new tree's. It holds the old tree's term until the task is done.
_Task = tuple[list[SortedTerm], int, AnySort, Symbol | None]
# Settles a meaning if the sorts show it or, given `True`, whatever they show. Says whether it has.
_Choice = Callable[[bool], bool]


class Inference:
    """Copies terms with their sorts, which `finish` settles. Each use of a `monomorphic` symbol is alike."""

    def __init__(self, diagnostics: list[Diagnostic], monomorphic: Collection[Function] = ()) -> None:
        self.diagnostics = diagnostics
        self.monomorphic = monomorphic
        self.is_sound = True
        self.has_functions = False
        self.variables: dict[Variable, Variable] = {}
        self._constants: set[Variable] = set()
        self._pending: list[_Task | Callable[[], None]] = []
        self._names: list[_Choice] = []
        self._fields: list[_Choice] = []
        self._numerals: list[_Task] = []
        self._numbers = Numbers(self._require)
        self._comparisons: list[Call] = []
        # What has a sort with unknowns in it. A goal or a lambda has the old tree's variables until the end.
        self._unsettled: list[Variable | Items | Call | FirstOrder | Lambda] = []

    def terms(
        self, terms: Sequence[SortedTerm], sorts: Sequence[AnySort], context: Symbol | None = None
    ) -> list[SortedTerm]:
        copies = list(terms)
        self.ask(copies, sorts, context)
        self.run()
        return copies

    def ask(
        self, terms: list[SortedTerm], sorts: Sequence[AnySort], context: Symbol | None, start: int = 0
    ) -> None:
        self._pending += [
            (terms, index, sorts[index], context) for index in range(len(terms) - 1, start - 1, -1)
        ]

    def ask_of_both_sides(self, parts: list[SortedTerm]) -> None:
        """`term = term`, or a relation's call and its outputs."""
        call = parts[0]
        if not (isinstance(call, Call) and is_relation_call(call)):
            self.ask(parts, [UNSORTED if isinstance(call, Faulty) else Unknown()] * len(parts), None)
            return
        assert isinstance(call.symbol, Function) and call.symbol.bundle
        inputs, outputs = self._signature(call.symbol)
        parts[0] = new = Call(
            call.symbol, list(call.parts), call.span, Sort(call.symbol.bundle.family, outputs)
        )
        self._unsettled.append(new)
        self.ask(parts, [new.sort, *outputs], call.symbol, start=1)
        self._ask_of_arguments(new, inputs)

    def run(self) -> None:
        while self._pending:
            task = self._pending.pop()
            if not isinstance(task, tuple):
                task()
                continue
            holder, index, sort, context = task
            term, sort = holder[index], head(sort)
            match term:
                case Occurrence(variable):
                    if variable.hides and is_doubtful(variable):
                        self._choose(partial(self._doubtful_name, task), self._names)
                    else:
                        holder[index] = self._occurrence(term, sort, context)
                case Call():
                    if term.parts and type(term.parts[0]) is Occurrence and is_apply(term.symbol):
                        self._choose(partial(self._doubtful_call, task), self._names)
                    else:
                        holder[index] = self._call(term, sort, context)
                case Literal(value, span):
                    holder[index] = term = Literal(value, span, _sort_of(value))
                    if term.sort is INT and sort is not INT:
                        self._numerals.append(task)
                    else:
                        self._require(term, term.sort, sort, context)
                case Text():
                    self._require(term, STRING, sort, context)
                case Items():
                    holder[index] = self._items(term, sort, context)
                case FirstOrder():
                    holder[index] = self._goal(term, sort, context)
                case Lambda():
                    holder[index] = self._lambda(term, sort, context)
                case Faulty():
                    holder[index] = term = replace(term, parts=list(term.parts))
                    self.ask(term.parts, [UNSORTED] * len(term.parts), None)
                case _:
                    assert_never(term)
            self.is_sound &= sort is not UNSORTED

    def decide(self) -> None:
        """Settle what every name and field means."""
        self.run()
        while self._names or self._fields:
            count = len(self._names) + len(self._fields)
            for choices in (self._names, self._fields):
                choices[:] = [each for each in choices if not each(False)]
            if count == len(self._names) + len(self._fields) and not self._numbers.propagate():
                (self._names or self._fields).pop(0)(True)
            self.run()

    def finish(self, default: AnySort | None = None) -> bool:
        """Whether all was well sorted."""
        self.decide()
        numbers = self._numbers
        while numbers.open and (numbers.propagate() or numbers.meet_demands()):
            pass
        for task in self._numerals:
            self._numeral(*task)
        while numbers.open and (numbers.propagate() or numbers.meet_demands() or numbers.guess()):
            pass
        numbers.convert()
        copies: dict[AnySort, AnySort] = {}
        for each in self._unsettled:
            each.sort = resolved(each.sort, lambda unknown: default or unknown, copies)
            if isinstance(each, FirstOrder | Lambda):
                each.variables = [self.variables[old] for old in each.variables if old in self.variables]
        for comparison in self._comparisons:
            if holds_functions(comparison.parts[0].sort):
                self._report(errors.incomparable(comparison))
        return self.is_sound

    def _choose(self, choice: _Choice, waiting: list[_Choice]) -> None:
        if not choice(False):
            waiting.append(choice)

    def _require(self, term: SortedTerm, found: AnySort, wanted: AnySort, context: Symbol | None) -> bool:
        if found is wanted or unify(found, wanted):
            return True
        self._report(errors.mismatch(term, resolved(found), resolved(wanted), context))
        return False

    def _report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)
        self.is_sound = False

    # Names

    def _variable(self, old: Variable, sort: AnySort) -> Variable:
        """The new tree's variable. It has `sort` if this is the first that is seen of it."""
        new = self.variables.get(old)
        if new is None:
            new = self.variables[old] = Variable(old.name, old.span, sort)
            self._unsettled.append(new)
        return new

    def _occurrence(self, old: Occurrence, sort: AnySort, context: Symbol | None) -> Occurrence:
        occurrence = Occurrence(self._variable(old.variable, sort), old.span)
        self._require(occurrence, occurrence.sort, sort, context)
        return occurrence

    def _doubtful_name(self, task: _Task, is_forced: bool) -> bool:
        holder, index, sort, context = task
        term = holder[index]
        assert isinstance(term, Occurrence) and term.variable.hides
        variable, symbol = term.variable, term.variable.hides
        is_symbol = variable in self._constants or means_symbol(
            variable, head(sort), variable in self.variables
        )
        if is_symbol is None and not is_forced:
            return False
        if not is_symbol:
            holder[index] = self._occurrence(term, head(sort), context)
            return True
        if is_relation(symbol):
            self._report(not_a_value(symbol, term.span))
            holder[index] = Faulty([], term.span)
        else:
            holder[index] = calling(symbol, term.span) if symbol.inputs else Call(symbol, [], term.span)
            self._constants.update([] if symbol.inputs else [variable])
        self._pending.append(task)
        return True

    def _doubtful_call(self, task: _Task, is_forced: bool) -> bool:
        holder, index, sort, context = task
        call = holder[index]
        assert isinstance(call, Call) and isinstance(call.parts[0], Occurrence)
        variable, arguments = call.parts[0].variable, call.parts[1:]
        known = self.variables.get(variable)
        is_declared = means_declared_call(variable, len(arguments), head(known.sort) if known else Unknown())
        if is_declared is None and not is_forced:
            return False
        if variable.hides and is_declared is not False:
            call = Call(variable.hides, arguments, call.span)
        holder[index] = self._call(call, head(sort), context)
        return True

    # Calls

    def _signature(self, symbol: Symbol) -> tuple[tuple[AnySort, ...], tuple[AnySort, ...]]:
        """The sorts of the inputs and of the outputs, for one use."""
        sorts = [*symbol.inputs, *outputs_of(symbol)]
        sorts = sorts if symbol in self.monomorphic else instantiate(sorts)
        return tuple(sorts[: len(symbol.inputs)]), tuple(sorts[len(symbol.inputs) :])

    def _call(self, old: Call, sort: AnySort, context: Symbol | None) -> Call:
        symbol = old.symbol
        call = Call(symbol, list(old.parts), old.span, sort)
        if not isinstance(sort, Sort) or sort.arguments:
            self._unsettled.append(call)
        if (
            isinstance(symbol, Constructor)
            and isinstance(sort, Sort)
            and sort.family is symbol.family
            and not symbol.code
        ):
            self.ask(call.parts, symbol.field_sorts(sort), symbol)
        elif symbol is IF:
            self.ask(call.parts, [BOOL, sort, sort], context, start=1)
            self._pending.append((call.parts, 0, BOOL, None))
        elif isinstance(symbol, Accessor) and not symbol.family:
            choice = partial(self._field, call, record := Unknown(), context)
            self._pending += [partial(self._choose, choice, self._fields), (call.parts, 0, record, None)]
        elif is_apply(symbol):
            self.has_functions = True
            self._pending += [
                partial(self._apply, call, callee := Unknown(), context),
                (call.parts, 0, callee, None),
            ]
        elif sort is not INT and may_be_number(sort) and twin(symbol):
            self._arithmetic(call, context)
        else:
            inputs, (result,) = self._signature(symbol)
            if not self._require(call, result, sort, context) and isinstance(symbol, Primitive):
                self.ask(call.parts, [UNSORTED] * len(inputs), symbol)
            elif symbol is DIVIDE_DECIMALS:
                self._numbers.open.append(
                    Use(Kind.QUOTIENT, call, operands := [Unknown(), Unknown()], context)
                )
                self.ask(call.parts, operands, symbol)
            elif isinstance(symbol, Primitive) and symbol.outcomes:
                self._pending += [partial(self._compare, call, inputs[0]), (call.parts, 0, inputs[0], symbol)]
            else:
                self._ask_of_arguments(call, inputs)
        return call

    def _ask_of_arguments(self, call: Call, sorts: Sequence[AnySort]) -> None:
        """Lambdas come last, when the other arguments have shown the sorts of their parameters."""
        order = sorted(range(len(sorts)), key=lambda index: type(call.parts[index]) is Lambda)
        self._pending += [(call.parts, index, sorts[index], call.symbol) for index in reversed(order)]

    def _apply(self, call: Call, callee: AnySort, context: Symbol | None) -> None:
        inputs, (result,) = self._signature(call.symbol)
        if unify(callee, inputs[0]):
            self._require(call, result, call.sort, context)
        else:
            self._report(errors.not_callable(call.parts[0], resolved(callee), len(inputs) - 1))
        self.ask(call.parts, inputs, None, start=1)

    def _field(self, call: Call, record: AnySort, context: Symbol | None, is_forced: bool) -> bool:
        field, record = call.symbol, head(record)
        assert isinstance(field, Accessor)
        if isinstance(record, Unknown):
            if not is_forced:
                return False
            accessor = field.candidates[0] if len(field.candidates) == 1 else None
        else:
            accessor = record.family.fields.get(field.name) if isinstance(record, Sort) else None
        if accessor in field.withheld:
            self._report(errors.private_field(field, resolved(record)))
        elif accessor:
            call.symbol = accessor
            (wanted,), (result,) = self._signature(accessor)
            unify(record, wanted)
            self._require(call, result, call.sort, context)
        elif self.is_sound or not isinstance(record, Unknown):  # or else an earlier error is the cause
            self._report(errors.no_field(field, call.parts[0], resolved(record)))
        return True

    # Numbers

    def _arithmetic(self, call: Call, context: Symbol | None) -> None:
        symbol = call.symbol
        if len(symbol.inputs) == 2:
            self._numbers.open.append(Use(Kind.MIXED, call, operands := [Unknown(), Unknown()], context))
            self.ask(call.parts, operands, symbol)
        else:
            self._numbers.open.append(Use(Kind.UNIFORM, call, [call.sort], context))
            self.ask(call.parts, [call.sort if symbol.inputs[0] is INT else Sort(LIST, (call.sort,))], symbol)

    def _compare(self, call: Call, left: AnySort) -> None:
        right = Unknown("a") if may_be_number(head(left)) else left
        if right is not left:
            self._numbers.open.append(Use(Kind.COMPARISON, call, [left, right], None))
        if head(left) is not INT:
            self._comparisons.append(call)
        self._pending.append((call.parts, 1, right, call.symbol))

    def _numeral(self, holder: list[SortedTerm], index: int, sort: AnySort, context: Symbol | None) -> None:
        numeral, sort = holder[index], head(sort)
        assert isinstance(numeral, Literal) and isinstance(numeral.value, int)
        if sort is DECIMAL:
            holder[index] = Literal(Rational(numeral.value), numeral.span, sort)
            return
        if isinstance(sort, Sort):
            name = decimal(numeral.value) if sort.family.constructors else ""
            if constant := next((each for each in sort.family.constructors if each.name == name), None):
                holder[index] = call = Call(constant, [], numeral.span, sort)
                self._unsettled.append(call)
                return
            if (counting := sort.family.counting) and counting[0].name == "0":
                holder[index] = Literal(Numeral(*counting, numeral.value), numeral.span, sort)
                return
        self._require(numeral, INT, sort, context)

    # Other terms

    def _items(self, old: Items, sort: AnySort, context: Symbol | None) -> Items:
        if not (isinstance(sort, Sort) and sort.family is LIST):
            wanted, sort = sort, Sort(LIST, (Unknown("a"),))
            self._require(old, sort, wanted, context)
        items = Items(list(old.parts), old.has_tail, old.span, sort)
        self._unsettled.append(items)
        self.ask(items.parts, [*sort.arguments * (len(old.parts) - old.has_tail), sort], None)
        return items

    def _goal(self, old: FirstOrder, sort: AnySort, context: Symbol | None) -> FirstOrder:
        for variable in old.variables:
            if not is_doubtful(variable):
                self._variable(variable, Unknown())
        goal = FirstOrder(old.operator, old.variables, list(old.parts), old.span, BOOL)
        self._unsettled.append(goal)
        if old.operator == "for":
            goal.sort = Sort(LIST, (element := Unknown("a"),))
            self._pending += [(goal.parts, 0, element, None), (goal.parts, 1, BOOL, None)]
        elif old.operator == "=":
            self.ask_of_both_sides(goal.parts)
        else:
            self.ask(goal.parts, [BOOL] * len(goal.parts), None)
        self._require(goal, goal.sort, sort, context)
        return goal

    def _lambda(self, old: Lambda, sort: AnySort, context: Symbol | None) -> Lambda:
        """If it is a function's name, the error for a wrong sort shows that function's."""
        self.has_functions = True
        function = replace(old, parts=list(old.parts), sort=sort)
        self._unsettled.append(function)
        body = old.parts[-1]
        if (
            old.is_name
            and isinstance(body, Call)
            and not (isinstance(body.symbol, Primitive) or twin(body.symbol))
        ):
            inputs, (result,) = self._signature(body.symbol)
            function.sort = function_sort(inputs, result)
        if not (is_function(function.sort) and len(function.sort.arguments) == len(old.parts)):
            function.sort = function_sort([Unknown(name) for name in _letters(len(old.parts) - 1)], Unknown())
        assert isinstance(function.sort, Sort)
        self._require(function, function.sort, sort, context)
        self.ask(function.parts, function.sort.arguments, context)
        return function


def _letters(count: int) -> list[str]:
    return ["abcde"[each] if each < 5 else f"a{each}" for each in range(count)]


def _sort_of(value: int | str | Numeral | Rational) -> AnySort:
    if isinstance(value, int | str):
        return INT if isinstance(value, int) else CHAR
    return DECIMAL if isinstance(value, Rational) else value.zero.result
