"""Which forms of the language a generated program has."""

from fractions import Fraction

from properties.sugared_terms import ROUNDINGS
from properties.trees import patterns_of, sort_text, subterms, terms_of, variables

_OF_KINDS = {
    "lambda": "lambda",
    "maker": "constructor as a value",
    "field": "field",
    "update": "update",
    "for": "comprehension",
    "exists": "quantifier",
    "forall": "quantifier",
}
_OF_CALLS = {
    "/": "quotient",
    **{name: name for name in ("map", "filter", "fold")},
    **dict.fromkeys((*ROUNDINGS, "floor", "ceiling"), "rounding"),
}


def forms(program):
    goals = [goal.term for goal in program.goals if goal.term]
    found = {form for term in subterms(goals) for form in _of_term(term)}
    for symbol in program.symbols:
        found.update(_of_symbol(symbol))
    return found


def _of_symbol(symbol):
    if symbol.is_predicate:
        yield "predicate"
    if not (symbol.inputs or symbol.is_relation or "goal" in symbol.name):
        yield "defined constant"
    if any(sort[0] == "->" for sort in symbol.outputs):
        yield "function returned"
    declared = " ".join(sort_text(each, symbol.has_aliases) for each in symbol.inputs + symbol.outputs)
    if any(alias in declared for alias in ("MONEY", "MANY", "TEST", "TWO")):
        yield "alias"
    for equation in symbol.equations:
        if any(map(_is_decimal, subterms(equation.patterns))):
            yield "decimal pattern"
        if any(map(_is_decimal, subterms(term for guard in equation.guards for term in guard.inputs))):
            yield "decimal guard"
        for term in subterms(terms_of(equation)):
            yield from _of_term(term)


def _of_term(term):
    if term.kind in _OF_KINDS:
        yield _OF_KINDS[term.kind]
    match term.kind:
        case "call" if term.head in _OF_CALLS:
            yield _OF_CALLS[term.head]
        case "literal" if _is_decimal(term):
            yield "decimal"
            if max(abs(term.head.numerator), term.head.denominator) >= 2**50:
                yield "decimal near or beyond a word"
        case "function":
            yield "function by name" if term.head.isidentifier() else "operator as a value"
        case "apply" if term.arguments[0].kind == "variable":
            yield "call of a variable"
        case "constructor":
            if any(each.kind in ("lambda", "function", "maker") for each in term.arguments):
                yield "function in data"
            if term.labels:
                yield "tuple" if term.head in ("pair", "triple") else "record by name"
            if 0 < len(term.labels) < len(term.arguments):
                yield "pattern with fields left out"
        case "lambda":
            if variables([term]):
                yield "lambda that captures"
            if any(each.kind != "variable" for each in patterns_of(term)):
                yield "lambda with a pattern"
            if any(each.kind == "lambda" for each in subterms(term.arguments)):
                yield "nested lambda"
            if any(name[0] not in "v_" for name in variables(patterns_of(term))):
                yield "lambda that hides a name"


def _is_decimal(term):
    return isinstance(term.head, Fraction)
