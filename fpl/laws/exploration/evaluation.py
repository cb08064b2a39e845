"""Evaluates terms of the logic quickly: each function is compiled to Python, and is strict.

    INT, CHAR, a sort variable    int              BOOL          bool
    DECIMAL                       Fraction         a function    a `Mapper`
    other data                    (rank of the constructor, field, ...)

So Python's `==` and `<` are the language's.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from fpl.core.builtins import IF, Primitive
from fpl.core.flat.graph import Select
from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, TRUE, Defined, Is, Operator, Term
from fpl.laws.kernel.theory import Theory

Value = Any
Code = Callable[..., Value]

USUAL_FUEL = 3000  # calls
_DEEPEST = 30  # Python refuses an expression that is nested much deeper
_MOST_BITS, _MOST_PARTS = 4000, 2000
_INFIX = {"add": "+", "subtract": "-", "divide": "//", "modulo": "%"}
_INFIX |= {"add_decimals": "+", "subtract_decimals": "-"}


class NoValue(Exception):
    """The logic does not say what the value is."""


class OutOfFuel(Exception):
    """There may be a value, but it is too much work."""


# Terms that no test of a constructor guards may read a field that is not there.
_FAILURES = (NoValue, ArithmeticError, IndexError, TypeError)


class Mapper:
    """A function as a value."""

    def __init__(self, call: Code) -> None:
        self.call = call

    def __eq__(self, other: object) -> bool:
        raise NoValue

    def __hash__(self) -> int:
        raise NoValue


class Evaluator:
    """Follows the program's own equations, so a function need not be admitted. `work` counts calls."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.work = 0
        self.is_exhausted = False  # whether the last run that gave None was too long, or too deep
        self._names: dict[object, str] = {}
        self._codes: dict[tuple[Term, tuple[Term, ...]], Code] = {}
        self._space: dict[str, Any] = {"fuel": 0, "OutOfFuel": OutOfFuel}

    def compiled(self, term: Term, variables: Sequence[Term]) -> Code:
        """A function of the variables' values, to be given to `run`."""
        key = term, tuple(variables)
        if key not in self._codes:
            self._codes[key] = self._define("term", term, variables, is_guarded=False)
        return self._codes[key]

    def run(self, code: Code, values: Sequence[Value], fuel: int = USUAL_FUEL) -> Value | None:
        """None if the value is undefined, or takes more calls than `fuel`."""
        space = self._space
        space["fuel"] = fuel
        try:
            return code(*values)
        except (*_FAILURES, OutOfFuel, RecursionError) as fault:
            self.is_exhausted = not isinstance(fault, _FAILURES)
            return None
        finally:
            self.work += fuel - space["fuel"] + 1

    def name_of(self, thing: object) -> str:
        """What compiled code calls it. A function of the program is compiled at its first call."""
        if thing not in self._names:
            name = self._names[thing] = f"g{len(self._names)}"
            self._space[name] = partial(self._first_call, thing) if isinstance(thing, Function) else thing
        return self._names[thing]

    def _first_call(self, function: Function, *values: Value) -> Value:
        name = self._names[function]
        if isinstance(self._space[name], partial):
            sorts = terms.signature(function, len(function.inputs))[:-1]
            parameters = [terms.variable(f"v{position}", sort) for position, sort in enumerate(sorts)]
            if function not in self.theory.program:
                raise NoValue
            self._define(name, self.theory.source(function), parameters, is_guarded=True)
        return self._space[name](*values)

    def _define(self, name: str, body: Term, parameters: Sequence[Term], is_guarded: bool) -> Code:
        names = {each: f"v{position}" for position, each in enumerate(parameters)}
        heading = f"def {name}({', '.join(names.values())}):\n"
        expression = _Writer(self, body, is_guarded).text(body, names, 0)
        charge = " global fuel\n fuel -= 1\n if fuel < 0: raise OutOfFuel\n"
        exec(f"{heading}{charge} return {expression}", self._space)
        code: Code = self._space[name]
        return code


class _Writer:
    """One expression. A term that stands twice is computed once, wherever the first is sure to be reached."""

    def __init__(self, evaluator: Evaluator, root: Term, is_guarded: bool) -> None:
        self.evaluator, self.is_guarded = evaluator, is_guarded
        self.uses = Counter(part for each in terms.subterms([root]) for part in each.arguments)
        self.written = 0

    def text(self, term: Term, known: dict[Term, str], depth: int) -> str:
        if term in known:
            return known[term]
        self.written += 1
        if term.arguments and (depth > _DEEPEST or (self.written > 2000 and term.head is IF)):
            free = terms.variables([term])
            code = self.evaluator.name_of(self.evaluator.compiled(term, free))
            text = f"{code}({', '.join(known[each] for each in free)})"
        elif term.head is IF:
            test = self.text(term.arguments[0], known, depth + 1)
            consequent, alternative = (self.text(each, dict(known), depth + 1) for each in term.arguments[1:])
            text = f"({consequent} if {test} else {alternative})"
        elif isinstance(term.head, Defined):
            call = self.evaluator.name_of(term.head.function)
            parts = "".join(f", {self.text(each, known, depth + 1)}" for each in term.arguments)
            text = f"{self.evaluator.name_of(_has_value)}({call}{parts})"
        else:
            text = self.operation(term, [self.text(each, known, depth + 1) for each in term.arguments])
        if self.uses[term] > 1 and term.arguments:
            self.written += 1
            known[term] = f"t{self.written}"
            return f"({known[term]} := {text})"
        return text

    def operation(self, term: Term, parts: list[str]) -> str:
        name_of, listed = self.evaluator.name_of, ", ".join(parts)
        match head := term.head:
            case int():
                return f"({head:#x})"
            case Fraction():
                return name_of(head)
            case Constructor(code=Function() as code):
                return f"{name_of(Mapper)}({name_of(partial)}({name_of(code)}, {listed}))"
            case Constructor() if len(set(parts)) < len(parts):  # a value may double at each call
                return f"{name_of(_bounded)}(({head.rank}, {listed}))"
            case Constructor():
                return str(term is TRUE) if term.sort is BOOL else f"({head.rank}, {listed})"
            case Function():
                return f"{name_of(head)}({listed})"
            case Is(constructor):
                return f"({listed}{'' if term.arguments[0].sort is BOOL else '[0]'} == {constructor.rank})"
            case Select(_, position) if self.is_guarded:
                return f"{listed}[{position + 1}]"
            case Select(constructor, position):
                return f"{name_of(_field)}({listed}, {constructor.rank}, {position + 1})"
            case Primitive(word="ord"):
                return listed
            case Primitive(word=word) if word in _INFIX:
                return f"({parts[0]} {_INFIX[word]} {parts[1]})"
            case Primitive(word=word, compute=compute) if compute:
                call = f"{name_of(_product if word.startswith('multiply') else compute)}({listed})"
                return f"ord({call})" if word == "chr" else call
            case Operator.EQUAL | Operator.LESS:
                return f"({parts[0]} {head.value} {parts[1]})"
            case Operator.SIZE:
                return f"{name_of(size_of)}({listed})"
            case Operator.APPLY:
                return f"{parts[0]}.call({', '.join(parts[1:])})"
            case Operator.AFTER:
                return f"({listed})[1]"
        return f"{name_of(_undefined)}()"


def size_of(value: Value) -> int:
    """How many constructors it has."""
    return 1 + sum(map(size_of, value[1:])) if type(value) is tuple else int(type(value) is bool)


def is_small(value: Value, most: int) -> bool:
    """Whether it has no more than about so many parts. A shared part counts each time."""
    for part in (found := [value]):
        if type(part) is tuple:
            found += part[1:]
            if len(found) > most:
                return False
    return True


def _bounded(value: Value) -> Value:
    if not is_small(value, _MOST_PARTS):
        raise OutOfFuel
    return value


def _undefined() -> Value:
    raise NoValue


def _field(value: Value, rank: int, position: int) -> Value:
    return value[position] if value[0] == rank else _undefined()


def _has_value(code: Code, *values: Value) -> bool:
    try:
        code(*values)
    except _FAILURES:
        return False
    return True


def _product(left: int | Fraction, right: int | Fraction) -> int | Fraction:
    product = left * right
    if product.numerator.bit_length() + product.denominator.bit_length() > _MOST_BITS:
        raise OutOfFuel
    return product
