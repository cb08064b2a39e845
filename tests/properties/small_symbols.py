"""Small symbols with arbitrary patterns and built-in guards, which often overlap or miss cases.

Their domains are small enough to try call by call.
"""

import ast
from itertools import product
from random import Random

from properties.reference import Reference
from properties.terms import Terms
from properties.trees import (
    BOOL,
    CHAR,
    COLOUR,
    COMPARISONS,
    INT,
    NAT,
    STRING,
    Equation,
    Invocation,
    Symbol,
    call,
    construct,
    constructors,
    list_of,
    literal,
    numeral,
    variable,
)

_SORTS = [INT, INT, INT, NAT, NAT, BOOL, COLOUR, CHAR, ("LIST", BOOL), ("MAYBE", INT), ("BOX", COLOUR)]


def small_symbol(seed):
    """`f`, whose equation number n gives n."""
    random = Random(seed)
    terms = _SmallTerms(random, hazard=0)
    sorts = random.sample(_SORTS, 2)
    symbol = Symbol("f", tuple(random.choices(sorts, k=random.choice([1, 1, 2, 2, 3]))), (INT,))
    depth, most_guards = random.choice([(0, 2), (0, 3), (1, 2), (2, 1), (3, 0)])
    for number in range(random.choice([2, 2, 2, 3, 3, 4, 10])):
        scope = {}
        patterns = tuple(terms.pattern(sort, scope, depth) for sort in symbol.inputs)
        count = random.randint(min(most_guards, 2 - min(depth, 1) * 2) // 2, most_guards)
        guards = tuple(terms.guard(scope) for _ in range(count) if scope)
        otherwise = number > 0 and terms.chance(0.25)
        symbol.equations.append(Equation(patterns, (literal(number),), guards, otherwise=otherwise))
    return symbol


class _SmallTerms(Terms):
    def constant(self, sort):
        if sort == NAT:
            return numeral(self.random.randint(0, 3))
        return literal(self.random.choice("bcd") if sort == CHAR else self.random.randint(-1, 2))

    def guard(self, scope):
        if self.chance(0.8):
            return Invocation((self.condition(scope, self.random.choice([0, 0, 0, 1, 2])),))
        name, sort = self.random.choice(list(scope.items()))
        subject = variable(name) if self.chance(0.6) else self.operand(sort, scope)
        return Invocation((subject,), (self.pattern(sort, scope, 2),))

    def condition(self, scope, depth):
        if depth:
            name, count = self.random.choice([("not", 1), ("&&", 2), ("||", 2), ("if", 3)])
            return call(name, *(self.condition(scope, self.random.randrange(depth)) for _ in range(count)))
        name, sort = self.random.choice(list(scope.items()))
        if sort == BOOL and self.chance(0.6):
            return variable(name)
        operands = [variable(name), self.operand(sort, scope)]
        self.random.shuffle(operands)
        return call(self.random.choice(COMPARISONS), *operands)

    def operand(self, sort, scope):
        if self.chance(0.08):
            return call("if", self.condition(scope, 0), self.operand(sort, scope), self.operand(sort, scope))
        names = [name for name, each in scope.items() if each == sort]
        if names and self.chance(0.35):
            return variable(self.random.choice(names))
        return self.data(sort, scope if self.chance(0.4) else {}, 1)


def small_values(sort, depth=2):
    if sort == INT:
        return [literal(number) for number in range(-2, 4)]
    if sort == CHAR:
        return [literal(character) for character in "abcde"]
    if sort == NAT:
        return [numeral(count) for count in range(5)]
    return [
        construct(name, *parts)
        for name, fields in constructors(sort).items()
        if depth or not fields
        for parts in product(*(small_values(each, depth - 1) for each in fields))
    ]


def small_calls(symbol, most=400):
    calls = list(product(*map(small_values, symbol.inputs)))
    return calls if len(calls) <= most else Random(0).sample(calls, most)


def accepting(symbol, arguments):
    """The numbers of the equations whose patterns and guards hold, `otherwise` aside."""
    reference = Reference([symbol])
    thunks = reference.thunks(arguments, {})
    return [number for number, each in enumerate(symbol.equations) if reference.verdict(each, thunks, {})]


def shown_call(symbol, message):
    """The arguments of the call that ends a message, or `None`. Data terms happen to be Python too."""
    _, found, text = message.rpartition(" f(")
    if found:
        return tuple(map(_data, ast.parse(f"f({text}", mode="eval").body.args, symbol.inputs))
    return None


def _data(tree, sort):
    match tree:
        case ast.Name(name):
            return construct(name)
        case ast.Call(ast.Name(name), parts):
            return construct(name, *map(_data, parts, constructors(sort)[name]))
        case ast.List(items):
            return list_of([_data(each, sort[1]) for each in items])
    value = ast.literal_eval(tree)
    if sort == STRING:
        return list_of([literal(each) for each in value])
    return numeral(value) if sort == NAT else literal(value)
