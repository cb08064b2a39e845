"""Prolog's terms as values of one FPL sort, `TERM`, and the FPL functions that its built-ins need.

The constructors are declared in Prolog's standard order, so FPL's `<` is Prolog's `@<`.
"""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from fpl.core.clauses import EMPTY_LIST, LIST_CELL, Compound, Indicator, Term
from fpl.core.sorts import Constructor
from fpl.lower.predicates.sequencing import IN_TURN

NUMBER, CELL, VALUE = "int", "cons", "value"
_SYMBOLS = {
    EMPTY_LIST: "nil", LIST_CELL: CELL, "+": "plus", "-": "minus", "*": "times", "/": "slash", "^": "caret",
    "=": "equals", "<": "less", ">": "greater", ",": "comma", ":": "colon", "{}": "braces",
}  # fmt: skip
# Each arithmetic functor in FPL. A name is a function, and a sign an operator.
OPERATIONS = {
    **{(name, 2): name for name in ("+", "-", "*", "div", "mod", "min", "max")},
    **{(name, 1): "unchanged" for name in ("+", "integer", "round", "truncate", "floor", "ceiling")},
    ("//", 2): "quotient", ("rem", 2): "remainder", ("/", 2): "exact_quotient", ("gcd", 2): "divisor",
    ("lcm", 2): "multiple", ("**", 2): "raised", ("^", 2): "raised", ("<<", 2): "shifted",
    (">>", 2): "shifted_down", ("/\\", 2): "both_bits", ("\\/", 2): "either_bits",
    ("-", 1): "negated", ("abs", 1): "abs", ("sign", 1): "signum", ("\\", 1): "other_bits",
    ("succ", 1): "successor", ("msb", 1): "highest_bit", ("xor", 2): "differing_bits",
}  # fmt: skip
_INFIX = ("+", "-", "*", "div", "mod")

# A function is written out only if the program uses it, or another that mentions it. Variables start with
# a capital, which no constructor does.
_FUNCTIONS = {
    "value": "TERM -> INT\nvalue(int(N)) = N",
    IN_TURN: "INT x any -> any\nin_turn(_, X) = X",
    "thrown": "INT -> BOOL\nthrown(N) = N div N == 1",
    "unchanged": "INT -> INT\nunchanged(A) = A",
    "negated": "INT -> INT\nnegated(A) = -A",
    "successor": "INT -> INT\nsuccessor(A) = A + 1",
    "other_bits": "INT -> INT\nother_bits(A) = -1 - A",
    "highest_bit": "INT -> INT\nhighest_bit(1) = 0\nhighest_bit(A) = 1 + highest_bit(A div 2), A > 1",
    "multiple": "INT x INT -> INT\nmultiple(A, B) = if A * B == 0 then 0 else abs(A * B) div divisor(A, B)",
    "is_number": "TERM -> BOOL\nis_number(int(_)) = true\nis_number(_) = false, otherwise",
    "is_compound": "TERM -> BOOL\nis_compound(T) = T > {last_atom}",
    "listed": "LIST({item}) -> TERM\nlisted([]) = nil\nlisted([H | T]) = cons(H, Rest), listed(T) = Rest",
    "quotient": "INT x INT -> INT\nquotient(A, B) = if (A < 0) == (B < 0) then A div B else -(-A div B)",
    "remainder": "INT x INT -> INT\nremainder(A, B) = A - B * quotient(A, B)",
    "exact_quotient": "INT x INT -> INT\nexact_quotient(A, B) = A div B, A mod B == 0",
    "signum": "INT -> INT\nsignum(A) = if A < 0 then -1 else min(A, 1)",
    "divisor": "INT x INT -> INT\ndivisor(A, B) = if B == 0 then abs(A) else divisor(B, A mod B)",
    "raised": "INT x INT -> INT\nraised(A, 0) = 1, A = _\nraised(A, 1) = A\n"
    "raised(A, N) = raised(A * A, N div 2) * raised(A, N mod 2), N > 1\n"
    "raised(A, N) = raised(A, -N), N < 0, abs(A) == 1",
    "shifted": "INT x INT -> INT\nshifted(A, N) =\n"
    "    if N == 0 || A == 0 || (N < 0 && A == -1) then A else if N > 0 then A * raised(2, N)\n"
    "    else if N < -32 then shifted(A div 4294967296, N + 32) else A div raised(2, -N)",
    "shifted_down": "INT x INT -> INT\nshifted_down(A, N) = shifted(A, -N)",
    "both_bits": "INT x INT -> INT\nboth_bits(A, B) =\n"
    "    if A == -1 || B == 0 then B else if B == -1 || A == 0 then A\n"
    "    else 2 * both_bits(A div 2, B div 2) + A mod 2 * (B mod 2)",
    "either_bits": "INT x INT -> INT\neither_bits(A, B) = A + B - both_bits(A, B)",
    "differing_bits": "INT x INT -> INT\ndiffering_bits(A, B) = A + B - 2 * both_bits(A, B)",
}


class Field(NamedTuple):
    constructor: str
    position: int


class Universe:
    """Gives each functor and predicate an FPL name that is not among `reserved`."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self.taken = {*reserved, *_FUNCTIONS, NUMBER, "evaluated"}
        self.constructors: dict[Indicator, str] = {}
        self.functors: dict[str, str] = {}
        self.functions: dict[str, None] = {}
        self.evaluates_data = False
        for functor in (Indicator(EMPTY_LIST, 0), Indicator(LIST_CELL, 2)):
            self.constructor(functor)
        self.function("value")
        self.function(IN_TURN)

    def new_name(self, indicator: Indicator) -> str:
        stem = _SYMBOLS.get(indicator.name) or re.sub(r"\W+", "_", indicator.name, flags=re.ASCII).strip("_")
        name = stem = stem if stem[:1].islower() else f"atom_{stem}"
        count = indicator.arity
        while name in self.taken:
            name, count = f"{stem}_{count}", count + 1
        self.taken.add(name)
        return name

    def constructor(self, functor: Indicator) -> str:
        if functor not in self.constructors:
            self.constructors[functor] = self.new_name(functor)
            self.functors[self.constructors[functor]] = functor.name
        return self.constructors[functor]

    def function(self, name: str) -> str:
        if name in _FUNCTIONS and name not in self.functions:
            self.functions[name] = None
            for mentioned in re.findall(r"(\w+)\(", _FUNCTIONS[name]):
                self.function(mentioned)
        return name

    def text(self, integer_fields: Collection[Field] = ()) -> str:
        """The sort and the functions, as an FPL module."""

        def sort(constructor: str, position: int) -> str:
            return "INT" if Field(constructor, position) in integer_fields else "TERM"

        functors = sorted(
            self.constructors, key=lambda each: (each.arity, each != (EMPTY_LIST, 0), each.name)
        )
        alternatives = [
            name + f"({', '.join(sort(name, index) for index in range(arity))})" * bool(arity)
            for name, arity in ((self.constructors[each], each.arity) for each in functors)
        ]
        last_atom = [self.constructors[each] for each in functors if not each.arity][-1]
        evaluated = self.evaluator(integer_fields)
        functions = {
            name: _FUNCTIONS[name].format(last_atom=last_atom, item=sort(CELL, 0)) for name in self.functions
        }
        if evaluated:
            functions["value"] += "\nvalue(T) = evaluated(T), otherwise"
            functions["evaluated"] = "\n".join(["TERM -> INT", f"evaluated({NUMBER}(N)) = N", *evaluated])
        data = f"data TERM = {' | '.join([f'{NUMBER}(INT)', *alternatives])}"
        return "\n".join([data, *(f"{name}: {text}" for name, text in functions.items())]) + "\n"

    def evaluator(self, integer_fields: Collection[Field]) -> list[str]:
        """The equations that evaluate the expressions which the program has as data.

        A list of one item is that item's value or, for an atom of one character, its code.
        """

        def part(constructor: str, position: int) -> str:
            name = "AB"[position]
            return name if Field(constructor, position) in integer_fields else f"evaluated({name})"

        if not self.evaluates_data:
            return []
        equations = []
        for functor, constructor in self.constructors.items():
            if (len(functor.name), functor.arity) == (1, 0) and Field(CELL, 0) not in integer_fields:
                equations.append(f"evaluated({CELL}({constructor}, nil)) = {ord(functor.name)}")
            if functor in OPERATIONS:
                operation, names = self.function(OPERATIONS[functor]), "AB"[: functor.arity]
                parts = [part(constructor, index) for index in range(functor.arity)]
                result = (
                    f" {operation} ".join(parts)
                    if operation in _INFIX
                    else f"{operation}({', '.join(parts)})"
                )
                equations.append(f"evaluated({constructor}({', '.join(names)})) = {result}")
        return [*equations, f"evaluated({CELL}(A, nil)) = {part(CELL, 0)}, otherwise"]

    def term(self, root: Any, force: Callable[[Any], Any]) -> Term:
        """The Prolog term for a `TERM`, given as one of the interpreter's terms."""
        done: list[Term] = []
        # Terms, and each constructor whose fields are at the end of `done`.
        pending = [root]
        while pending:
            value = pending.pop()
            if type(value) is Constructor:
                start = len(done) - len(value.inputs)
                done[start:] = [Compound(self.functors[value.name], tuple(done[start:]))]
            elif type(value) is int or type(value := force(value)) is int:
                done.append(value)
            elif value[0].name == NUMBER:
                pending.append(value[1])
            else:
                pending += value[0], *value[:0:-1]
        return done[0]
