"""Prolog's terms as values of one FPL sort, `TERM`, and the FPL functions that its built-ins need.

The constructors are declared in Prolog's standard order, so FPL's `<` is Prolog's `@<`.
"""

import re
from collections.abc import Iterable

from fpl.core.clauses import EMPTY_LIST, LIST_CELL, Compound, Indicator, Term
from fpl.core.literals import integer

NUMBER = "int"
_SYMBOLS = {
    EMPTY_LIST: "nil", LIST_CELL: "cons", "+": "plus", "-": "minus", "*": "times", "/": "slash", "^": "caret",
    "=": "equals", "<": "less", ">": "greater", ",": "comma", ":": "colon", "{}": "braces",
}  # fmt: skip

# A function is written out only if the program uses it, or another that mentions it. Variables start with
# a capital, which no constructor does.
_FUNCTIONS = {
    "value": "TERM -> INT\nvalue(int(N)) = N",
    "is_number": "TERM -> BOOL\nis_number(int(_)) = true\nis_number(_) = false, otherwise",
    "is_compound": "TERM -> BOOL\nis_compound(T) = T > {last_atom}",
    "listed": "LIST(TERM) -> TERM\nlisted([]) = nil\nlisted([H | T]) = cons(H, Rest), listed(T) = Rest",
    "quotient": "INT x INT -> INT\nquotient(A, B) = if (A < 0) == (B < 0) then A div B else -(-A div B)",
    "remainder": "INT x INT -> INT\nremainder(A, B) = A - B * quotient(A, B)",
    "exact_quotient": "INT x INT -> INT\nexact_quotient(A, B) = A div B, A mod B == 0",
    "signum": "INT -> INT\nsignum(A) = if A < 0 then -1 else min(A, 1)",
    "divisor": "INT x INT -> INT\ndivisor(A, B) = if B == 0 then abs(A) else divisor(B, A mod B)",
    "raised": "INT x INT -> INT\nraised(A, 0) = 1, A = _\nraised(A, 1) = A\n"
    "raised(A, N) = raised(A * A, N div 2) * raised(A, N mod 2), N > 1",
    "shifted": "INT x INT -> INT\nshifted(A, N) = if N < 0 then A div raised(2, -N) else A * raised(2, N)",
    "shifted_down": "INT x INT -> INT\nshifted_down(A, N) = shifted(A, -N)",
    "both_bits": "INT x INT -> INT\nboth_bits(A, B) =\n"
    "    if A == -1 || B == 0 then B else if B == -1 || A == 0 then A\n"
    "    else 2 * both_bits(A div 2, B div 2) + A mod 2 * (B mod 2)",
    "either_bits": "INT x INT -> INT\neither_bits(A, B) = A + B - both_bits(A, B)",
    "differing_bits": "INT x INT -> INT\ndiffering_bits(A, B) = A + B - 2 * both_bits(A, B)",
}


class Universe:
    """Gives each functor and predicate an FPL name that is not among `reserved`."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self.taken = {*reserved, *_FUNCTIONS, NUMBER}
        self.constructors: dict[Indicator, str] = {}
        self.functors: dict[str, str] = {}
        self.functions: dict[str, None] = {}
        for functor in (Indicator(EMPTY_LIST, 0), Indicator(LIST_CELL, 2)):
            self.constructor(functor)
        self.function("value")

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

    def text(self) -> str:
        """The sort and the functions, as an FPL module."""
        functors = sorted(self.constructors, key=lambda each: (each.arity, each.name))
        alternatives = [
            self.constructors[each] + f"({', '.join(['TERM'] * each.arity)})" * bool(each.arity)
            for each in functors
        ]
        last_atom = [self.constructors[each] for each in functors if not each.arity][-1]
        functions = (f"{name}: {_FUNCTIONS[name].format(last_atom=last_atom)}" for name in self.functions)
        return "\n".join([f"data TERM = {' | '.join([f'{NUMBER}(INT)', *alternatives])}", *functions]) + "\n"

    def read(self, text: str) -> Term:
        """The Prolog term for a `TERM` as an engine prints it."""
        opened: list[tuple[str, list[Term]]] = [("", [])]
        for sign, digits, name, bracket in re.findall(rf"\b{NUMBER}\((-?)(\d+)\)|(\w+)(\(?)|\)", text):
            if bracket:
                opened.append((name, []))
                continue
            name, arguments = (name, []) if name or digits else opened.pop()
            term = (
                integer(digits) * (-1 if sign else 1)
                if digits
                else Compound(self.functors[name], tuple(arguments))
            )
            opened[-1][1].append(term)
        return opened[0][1][0]
