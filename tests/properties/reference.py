"""A naive evaluator of the generator's trees, written from the language reference alone.

It tries every equation on every call, and knows nothing of match trees. A value is an `int`, a `Fraction`, a
character, `(constructor, thunk, ...)`, or a Python function of thunks. To fail and to loop are the same
here: `NoValue`.

The language does not say in which order an equation is refuted, and `otherwise` can tell. So there are two
readings, between which an engine must lie. The *generous* one refutes an equation by any test that does
not pass. The *cautious* one needs every position that the patterns look at, and then the guards from the
left. What has a cautious value has it in every engine, and what an engine gives is the generous value.
"""

import math
import operator
from fractions import Fraction
from functools import partial

from properties.trees import (
    CONSTRUCTORS,
    DECIMAL,
    FIELD_NAMES,
    NAT,
    STRING,
    constructors,
    decimal_text,
    inputs_of,
    outputs_of,
    variables,
)

_RANKS = {name: rank for sort in CONSTRUCTORS.values() for rank, name in enumerate(sort)}
_RANKS |= {"pair": 0, "triple": 0}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _rounded(to_whole, number, places):
    return to_whole(number * Fraction(10) ** places) / Fraction(10) ** places


def _half_away_from_zero(number):
    return math.floor(abs(number) + Fraction(1, 2)) * (-1 if number < 0 else 1)


_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "div": operator.floordiv,
    "mod": operator.mod,
    "negate": operator.neg,
    "abs": abs,
    "ord": ord,
    "/": Fraction,
    "decimal": Fraction,
    "floor": math.floor,
    "ceiling": math.ceil,
    "round": partial(_rounded, _half_away_from_zero),
    "round_even": partial(_rounded, round),
    "round_down": partial(_rounded, math.floor),
    "round_up": partial(_rounded, math.ceil),
}
TRUE, FALSE, EMPTY = ("true",), ("false",), ("[]",)


class NoValue(Exception):
    pass


class TooLong(Exception):
    """The evaluator gave up, so nothing is known."""


def delay(compute, *arguments):
    """A thunk. It remembers a value, or that there is none."""
    outcome = []

    def force():
        if not outcome:
            try:
                outcome.append(compute(*arguments))
            except NoValue:
                outcome.append(None)
        if outcome[0] is None:
            raise NoValue
        return outcome[0]

    return force


def answer(program, goal, is_cautious=False, fuel=20_000):
    """What `fpl eval` prints, or `None` if the goal fails or loops. Raises `TooLong`."""
    try:
        return Reference(program.symbols, is_cautious, fuel).answer(goal)
    except NoValue:
        return None
    except RecursionError:
        raise TooLong from None


class Reference:
    """A verdict is `True`, `False`, or `None` where a test has no value."""

    def __init__(self, symbols, is_cautious=False, fuel=20_000):
        self.symbols = {symbol.name: symbol for symbol in symbols}
        self.is_cautious = is_cautious
        self.fuel = fuel

    def spend(self):
        self.fuel -= 1
        if self.fuel < 0:
            raise TooLong

    def answer(self, goal):
        if goal.term:
            return self.text(self.value(goal.term, {}), goal.sorts[None])
        scope = {}
        matches = self.bind(goal.invocations, scope)
        for invocation, matched in zip(goal.invocations, matches, strict=True):
            if set(outputs_of([invocation])).isdisjoint(inputs_of(goal.invocations)):
                matched()
        names = variables(term for each in goal.invocations for term in (*each.inputs, *each.outputs))
        shown = [name for name in dict.fromkeys(names) if not name.startswith("_")]
        return "\n".join(f"{name} = {self.text(scope[name](), goal.sorts[name])}" for name in shown)

    def text(self, value, sort):
        if sort == DECIMAL:
            return decimal_text(Fraction(value))
        if not isinstance(value, tuple):
            return f"'{value}'" if isinstance(value, str) else str(value)
        if sort == NAT or sort[0] == "LIST":
            cells = []
            while value[1:]:
                self.spend()
                cells.append(value)
                value = value[-1]()
            if sort == NAT:
                return "s(" * len(cells) + "0" + ")" * len(cells)
            if sort == STRING:
                return '"' + "".join(cell[1]() for cell in cells) + '"'
            return "[" + ", ".join(self.text(cell[1](), sort[1]) for cell in cells) + "]"
        self.spend()
        fields = zip(value[1:], constructors(sort)[value[0]], strict=True)
        texts = [self.text(thunk(), field_sort) for thunk, field_sort in fields]
        if value[0] in FIELD_NAMES:
            texts = map("{}: {}".format, FIELD_NAMES[value[0]], texts)
        inside = ", ".join(texts)
        return f"{value[0]}({inside})" if inside else value[0]

    # Terms

    def thunks(self, terms, scope):
        return [delay(self.value, term, scope) for term in terms]

    def value(self, term, scope):
        self.spend()
        match term.kind:
            case "variable":
                return scope[term.head]()
            case "literal":
                return term.head
            case "numeral":
                return self.numeral(term.head)
            case "constructor":
                return term.head, *self.thunks(term.arguments, scope)
            case "lambda":
                return partial(self.enter, term, scope)
            case "function":
                return partial(self.call, term.head)
            case "maker":
                return lambda *fields: (term.head, *fields)
            case "apply":
                return self.value(term.arguments[0], scope)(*self.thunks(term.arguments[1:], scope))
            case "field":
                record = self.value(term.arguments[0], scope)
                return record[1 + FIELD_NAMES[record[0]].index(term.head)]()
            case "update":
                return self.updated(term, *self.thunks(term.arguments, scope))
            case "for" | "exists" | "forall":
                answers = self.answers(term, scope, delay(self.value, term.arguments[1], scope))
                if term.kind == "for":
                    return answers
                return TRUE if (answers == EMPTY) == (term.kind == "forall") else FALSE
        return self.call(term.head, *self.thunks(term.arguments, scope))

    def call(self, name, *arguments):
        if name in self.symbols:
            return self.apply(name, arguments)[0]()
        return self.built_in(name, *arguments)

    def enter(self, function, scope, *arguments):
        inner = dict(scope)
        if not self.fit(function.arguments[:-1], arguments, inner):
            raise NoValue
        return self.value(function.arguments[-1], inner)

    def updated(self, term, record, *values):
        if record()[0] != term.head:
            raise NoValue
        fields = dict(zip(FIELD_NAMES[term.head], record()[1:], strict=True))
        return term.head, *(fields | dict(zip(term.labels, values, strict=True))).values()

    def answers(self, search, scope, items):
        """The list of a comprehension. A `forall` has an answer for each counterexample."""
        pattern, _, condition = search.arguments[:3]
        for _, item, rest in self.cells(items):
            inner = dict(scope)
            if (verdict := self.fit_one(pattern, item, inner)) is None:
                raise NoValue
            if verdict and (self.value(condition, inner) == TRUE) != (search.kind == "forall"):
                found = delay(self.value, search.arguments[-1], inner)
                return "[|]", found, delay(self.answers, search, scope, rest)
        return EMPTY

    def cells(self, items):
        while (cell := items())[1:]:
            self.spend()
            yield cell
            items = cell[2]

    def numeral(self, count):
        return ("s", partial(self.numeral, count - 1)) if count else ("0",)

    def built_in(self, name, *operands):
        """The operators, the prelude, and the functions of `LIBRARY`."""
        self.spend()
        if name in _COMPARISONS:
            return TRUE if _COMPARISONS[name](self.compare(*operands), 0) else FALSE
        if name in _ARITHMETIC:
            numbers = [each() for each in operands]
            if name in ("div", "mod", "/") and numbers[1] == 0:
                raise NoValue
            result = _ARITHMETIC[name](*numbers)
            if max(result.numerator.bit_length(), result.denominator.bit_length()) > 2000:
                raise TooLong
            return result
        match name, *operands:
            case "if", condition, consequent, alternative:
                return consequent() if condition() == TRUE else alternative()
            case "&&", left, right:
                return right() if left() == TRUE else FALSE
            case "||", left, right:
                return TRUE if left() == TRUE else right()
            case "not", operand:
                return FALSE if operand() == TRUE else TRUE
            case "min" | "max", left, right:
                return left() if (self.compare(left, right) <= 0) == (name == "min") else right()
            case "++", front, back:
                return (*front()[:2], delay(self.built_in, name, front()[2], back)) if front()[1:] else back()
            case "from", start:
                return "[|]", start, delay(self.built_in, name, delay(lambda: start() + 1))
            case "take", count, items:
                if count() <= 0 or not items()[1:]:
                    return ("[]",)
                return *items()[:2], delay(self.built_in, name, delay(lambda: count() - 1), items()[2])
            case "spin" | "missing", _:
                raise NoValue
        return self.on_lists(name, *operands)

    def on_lists(self, name, *operands):
        """The functions of the `lists` module."""
        *others, items = operands
        cells, again = self.cells(items), partial(delay, self.built_in, name)
        match name, *others:
            case ("length",):
                return sum(1 for _ in cells)
            case ("sum" | "product",):
                return (sum if name == "sum" else math.prod)(item() for _, item, _ in cells)
            case "any" | "all" | "count", test:
                verdicts = (test()(item) == TRUE for _, item, _ in cells)
                if name == "count":
                    return sum(verdicts)
                return TRUE if (any if name == "any" else all)(verdicts) else FALSE
            case "filter" | "drop_while", test:
                cell = next(
                    (each for each in cells if (test()(each[1]) == TRUE) == (name == "filter")), EMPTY
                )
                return (*cell[:2], again(test, cell[2])) if cell[1:] and name == "filter" else cell
            case "fold", step, total:
                for _, item, _ in cells:
                    total = delay(step(), total, item)
                    total()
                return total()
            case "iterate", step:
                return "[|]", items, again(step, delay(lambda: step()(items)))
            case "zip_with", _, firsts if not firsts()[1:]:
                return EMPTY
        if not items()[1:]:
            return others[1]() if name == "fold_right" else EMPTY
        _, item, rest = items()
        match name, *others:
            case "map", function:
                return "[|]", delay(lambda: function()(item)), again(function, rest)
            case "flat_map", function:
                return self.built_in("++", delay(function(), item), again(function, rest))
            case "take_while", test:
                return ("[|]", item, again(test, rest)) if test()(item) == TRUE else EMPTY
            case "fold_right", step, end:
                return step()(item, again(step, end, rest))
            case "zip_with", function, firsts:
                return "[|]", delay(lambda: function()(firsts()[1], item)), again(function, firsts()[2], rest)
        raise AssertionError(name)

    def compare(self, left, right):
        pending = [(left, right)]
        while pending:
            self.spend()
            left, right = (each() for each in pending.pop())
            if callable(left):
                raise NoValue
            if isinstance(left, tuple):
                if left[0] == right[0]:
                    pending += zip(left[:0:-1], right[:0:-1], strict=True)
                left, right = _RANKS[left[0]], _RANKS[right[0]]
            if left != right:
                return -1 if left < right else 1
        return 0

    # Equations

    def apply(self, name, arguments):
        """Choose an equation, and give the thunks of its outputs."""
        verdicts = []
        for equation in self.symbols[name].equations:
            if equation.otherwise and any(each is not False for each in verdicts):
                verdicts.append(None)
                continue
            scope = {}
            verdicts.append(self.verdict(equation, arguments, scope))
            if verdicts[-1]:
                self.bind(equation.right_part, scope)
                return self.thunks(equation.results, scope)
        raise NoValue

    def verdict(self, equation, arguments, scope):
        verdict = self.fit(equation.patterns, arguments, scope)
        if verdict is False or (verdict is None and self.is_cautious):
            return verdict
        calls = [delay(self.outputs, guard, scope) for guard in equation.guards]
        for guard, called in zip(equation.guards, calls, strict=True):
            self.bind_outputs(guard, called, scope)
        verdicts = [verdict]
        for index in _from_the_left(equation.guards):
            guard = equation.guards[index]
            is_read = not set(outputs_of([guard])).isdisjoint(inputs_of(equation.guards))
            verdicts.append(self.guard_verdict(guard, calls[index], is_read))
            if verdicts[-1] is False or (verdicts[-1] is None and self.is_cautious):
                return verdicts[-1]
        return None if None in verdicts else True

    def guard_verdict(self, guard, called, is_read):
        if is_read and all(pattern.kind == "variable" for pattern in guard.outputs):
            return True
        try:
            outputs = called()
            if not guard.relation and outputs[0]() != TRUE and not guard.outputs:
                return False
        except NoValue:
            return None
        return self.fit(guard.outputs, outputs, {}) if guard.outputs else True

    def outputs(self, invocation, scope):
        inputs = self.thunks(invocation.inputs, scope)
        return self.apply(invocation.relation, inputs) if invocation.relation else inputs

    def bind_outputs(self, invocation, outputs, scope):
        """A variable has a value only if all the patterns of its invocation fit."""

        def matched():
            found = {}
            if not self.fit(invocation.outputs, outputs(), found):
                raise NoValue
            return found

        found = delay(matched)
        for name in outputs_of([invocation]):
            scope[name] = lambda name=name: found()[name]()
        return found

    def bind(self, invocations, scope):
        """Gives for each invocation a thunk that evaluates it for its own sake."""

        def demand(invocation, called, found):
            found()
            return invocation.relation or called()[0]()

        demands = []
        for invocation in invocations:
            called = delay(self.outputs, invocation, scope)
            demands.append(partial(demand, invocation, called, self.bind_outputs(invocation, called, scope)))
        return demands

    def fit(self, patterns, thunks, scope):
        verdicts = [self.fit_one(*pair, scope) for pair in zip(patterns, thunks, strict=True)]
        if None in verdicts and (self.is_cautious or False not in verdicts):
            return None
        return all(verdicts)

    def fit_one(self, pattern, thunk, scope):
        if pattern.kind == "variable":
            scope[pattern.head] = thunk
            return True
        try:
            if pattern.kind == "numeral":
                return self.compare(thunk, partial(self.numeral, pattern.head)) == 0
            value = thunk()
        except NoValue:
            scope.update(dict.fromkeys(variables([pattern]), thunk))
            return None
        if pattern.kind == "literal":
            return value == pattern.head
        return value[0] == pattern.head and self.fit(pattern.arguments, value[1:], scope)


def _from_the_left(guards):
    """The guards' places, each after those of the guards that it reads."""
    order = []

    def visit(index):
        for source, guard in enumerate(guards):
            if set(outputs_of([guard])) & set(inputs_of([guards[index]])):
                visit(source)
        if index not in order:
            order.append(index)

    for index in range(len(guards)):
        visit(index)
    return order
