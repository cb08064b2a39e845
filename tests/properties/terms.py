"""Random sorts, patterns and well-sorted terms. A scope maps the names of variables to their sorts."""

from itertools import count

from properties.trees import (
    ANY,
    BOOL,
    CHAR,
    COLOUR,
    COMPARISONS,
    INT,
    NAT,
    STRING,
    WITH_LITERALS,
    call,
    construct,
    constructors,
    instance,
    list_of,
    literal,
    numeral,
    variable,
    variables,
)

_LARGE_INTEGERS = [
    sign * (2**bits + step) for sign in (1, -1) for bits in (31, 61, 62, 63) for step in (-1, 0, 1)
]


def mentions(sort, part):
    return sort == part or any(mentions(each, part) for each in sort[1:])


class Terms:
    """`hazard` is the chance that a term fails or loops, and `largeness` that a literal is large."""

    hazards = ("spin", "missing", "missing")

    def __init__(self, random, hazard=0.02, largeness=0.03):
        self.random = random
        self.hazard = hazard
        self.largeness = largeness
        self.symbols = []
        self.numbers = count()
        # Terms that may be used again, as they are, by sort: equal calls, and recursive ones.
        self.reusable = []
        # A bare numeral could be a `NAT` in one equation's guard, and an `INT` in the same guard of another.
        self.is_in_guard = False

    def chance(self, probability):
        return self.random.random() < probability

    def fresh(self, sort, scope):
        name = f"v{next(self.numbers)}"
        scope[name] = sort
        return variable(name)

    def sort(self, is_polymorphic=False, depth=2):
        if depth and self.chance(0.3):
            family = self.random.choice(["LIST", "LIST", "LIST", "TREE", "MAYBE", "BOX"])
            return family, self.sort(is_polymorphic, depth - 1)
        if is_polymorphic and self.chance(0.5):
            return ANY
        return self.random.choice(
            [INT, INT, INT, INT, BOOL, BOOL, NAT, NAT, COLOUR, CHAR, STRING, ("SHAPE",)]
        )

    def constant(self, sort):
        """An `INT`, `CHAR` or numeral."""
        is_large = self.chance(self.largeness)
        if sort == INT:
            return literal(self.random.choice(_LARGE_INTEGERS if is_large else [-2, -1, 0, 0, 1, 1, 2, 3, 7]))
        if sort == CHAR:
            return literal(self.random.choice("é€😀" if is_large else "aabcz"))
        return numeral(self.random.choice([63, 64, 65, 66, 300] if is_large else [0, 1, 1, 2, 3]))

    def pattern(self, sort, scope, depth):
        """Adds its variables to the scope."""
        if depth <= 0 or sort == ANY or self.chance(0.3):
            return self.fresh(sort, scope)
        if sort in WITH_LITERALS or (sort == NAT and self.chance(0.3)):
            return self.constant(sort)
        name, fields = self.random.choice(list(constructors(sort).items()))
        return construct(name, *(self.pattern(each, scope, depth - 1) for each in fields))

    def term(self, sort, scope, depth):
        if self.chance(self.hazard):
            return call(self.random.choice(self.hazards), literal(1))
        again = [
            term for each, term in self.reusable if each == sort and scope.keys() >= {*variables([term])}
        ]
        if again and self.chance(0.35):
            return self.random.choice(again)
        names = [name for name, each in scope.items() if each == sort]
        if names and self.chance(0.85 if depth <= 0 else 0.25):
            return variable(self.random.choice(names))
        if depth <= 0:
            return self.data(sort, scope, 0)
        make = self.random.choice([self.data, self.operation, self.operation, self.call, self.call])
        term = make(sort, scope, depth)
        if term.kind == "call" and variables([term]):
            self.reusable.append((sort, term))
        return term

    def terms(self, sorts, scope, depth):
        return tuple(self.term(sort, scope, depth) for sort in sorts)

    def data(self, sort, scope, depth):
        if sort == ANY:
            return variable(self.random.choice([name for name, each in scope.items() if each == ANY]))
        if sort == NAT and self.is_in_guard:
            return construct("s", self.constant(sort) if self.chance(0.7) else self.term(sort, scope, 0))
        if sort in WITH_LITERALS or (sort == NAT and self.chance(0.5)):
            return self.constant(sort)
        if sort[0] == "LIST" and self.chance(0.5):
            return list_of(self.terms([sort[1]] * self.random.randint(1, 3), scope, depth - 1))
        choices = [each for each in constructors(sort).items() if depth > 0 or sort not in each[1]]
        name, fields = self.random.choice(choices)
        return construct(name, *self.terms(fields, scope, depth - 1))

    def operation(self, sort, scope, depth):
        options = [("if", BOOL, sort, sort)] * 3 + [(self.random.choice(["min", "max"]), sort, sort)]
        if sort == INT:
            options += [(name, INT, INT) for name in ("+", "+", "+", "-", "-", "*", "*", "div", "mod")]
            options += [("negate", INT), ("abs", INT), ("ord", CHAR)]
        elif sort == BOOL:
            compared = self.comparable_sort(scope)
            options += [(name, compared, compared) for name in COMPARISONS * 2]
            options += [("&&", BOOL, BOOL), ("||", BOOL, BOOL), ("not", BOOL)] * 3
        elif sort[0] == "LIST":
            options += [("++", sort, sort), ("take", INT, sort)] * 2
        if sort == ("LIST", INT) and self.chance(0.3):
            endless = call("from", self.term(INT, scope, depth - 1))
            return endless if self.chance(0.3) else call("take", literal(self.random.randint(0, 5)), endless)
        name, *operands = self.random.choice(options)
        return call(name, *self.terms(operands, scope, depth - 1))

    def sort_in(self, scope):
        return self.random.choice(list(scope.values())) if scope and self.chance(0.85) else self.sort()

    def comparable_sort(self, scope):
        return self.sort_in(scope)

    def call(self, sort, scope, depth):
        options = [
            (symbol, argument)
            for symbol in self.symbols
            if not symbol.is_relation and (symbol.outputs != (ANY,) or self.chance(0.25))
            for argument in (sort, sort[-1] if sort[1:] else self.sort_in(scope))
            if instance(symbol.outputs[0], argument) == sort
        ]
        if not options:
            return self.operation(sort, scope, depth)
        symbol, argument = self.random.choice(options)
        inputs = [instance(each, argument) for each in symbol.inputs]
        return call(symbol.name, *self.terms(inputs, scope, depth - 1))
