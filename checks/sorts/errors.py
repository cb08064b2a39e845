"""The wording of the errors that inference finds, and their hints."""

import re

from fpl.base.diagnostics import Diagnostic, closest, counted, error
from fpl.base.source import Span
from fpl.checks.names.foreign_names import sort_meant
from fpl.checks.sorts.unification import Unknown
from fpl.core.builtins import BOOL, CHAR, DECIMAL, INT, LIST, STRING, TUPLES, is_apply, is_function, is_string
from fpl.core.notation import declaration_text, sort_text
from fpl.core.sorted.terms import Call, Lambda, Literal, Occurrence, SortedTerm, Symbol, Text
from fpl.core.sorts import Accessor, AnySort, Constructor, Function, Sort, SortVariable


def mismatch(term: SortedTerm, found: AnySort, wanted: AnySort, context: Symbol | None) -> Diagnostic:
    """`context` is the symbol that asks for `wanted`."""
    text = f"`{term.span.excerpt(40)}`"
    message = f"{text} has the sort {sort_text(found)}, but {sort_text(wanted)} is needed here"
    if isinstance(found, Unknown) or isinstance(wanted, Unknown):
        message = f"the sort of {text} would have to contain itself"
    reasons = [_cause(term, found, wanted)]
    if not reasons[0]:
        context = None if is_apply(context) else context
        reasons = [f"by `{declaration_text(context)}`" if context else None, _conversion(term, found, wanted)]
    if isinstance(term, Call) and not term.parts and isinstance(term.symbol, Constructor | Function):
        origin = f"declared at {term.symbol.span}" if term.symbol.span else "built in"
        reasons.insert(0, f"`{term.symbol.name}` is not a variable, but a constant {origin}")
    return error("sort", term.span, message, hint="; ".join(filter(None, reasons)) or None)


def not_callable(callee: SortedTerm, sort: AnySort, count: int) -> Diagnostic:
    text = f"`{callee.span.excerpt(40)}` has the sort {sort_text(sort)}"
    if not is_function(sort):
        hint: str | None = "the sort of a function is written as in `(INT x INT -> BOOL)`"
        return error("sort", callee.span, f"{text}, so it cannot be called", hint=hint)
    wanted = len(sort.arguments) - 1
    hint = (
        "there is no currying: to leave an argument for later, write `y => f(x, y)`"
        if count < wanted
        else None
    )
    message = f"{text}, so it takes {counted(wanted, 'argument')}, but is given {count}"
    return error("sort", callee.span, message, hint=hint)


def incomparable(comparison: Call) -> Diagnostic:
    sort = comparison.parts[0].sort
    hint = None if is_function(sort) else f"a value of {sort_text(sort)} may have one in it"
    return error("sort", comparison.span, "functions cannot be compared", hint=hint)


def unprintable(span: Span, sort: AnySort, is_named: bool) -> Diagnostic:
    message = f"`{span.excerpt(40)}` has the sort {sort_text(sort)}, and functions cannot be printed"
    hint = "give it its arguments" if is_function(sort) else "ask for its other parts"
    return error(
        "sort", span, message, hint=hint + "; a variable whose name starts with `_` is not shown" * is_named
    )


def no_field(field: Accessor, record: SortedTerm, sort: AnySort) -> Diagnostic:
    name, text = field.name, f"`{record.span.excerpt(40)}`"
    if isinstance(sort, Unknown):
        sorts = " and ".join(sort_text(each.inputs[0]) for each in field.candidates)
        message = f"the sort of {text} is not known, and {sorts} have" if sorts else "no sort has"
        hint = "match it with a pattern that names its constructor" if sorts else None
        if not sorts and isinstance(record, Occurrence):
            module = record.variable.name
            hint = f"if {text} is a module, write `{name}` alone, or import it with `as {module}`"
        return error("sort", field.span, f"{message} a field `{name}`", hint=hint)
    constructors = sort.family.constructors if isinstance(sort, Sort) else []
    having = [each for each in constructors if name in each.field_names]
    names = dict.fromkeys(one for each in constructors for one in each.field_names)
    message = f"{text} has the sort {sort_text(sort)}, which has no field `{name}`"
    if having:
        lacking = next((each for each in constructors if each not in having), None)
        fault = f"`{lacking.name}` lacks it" if lacking else "they give it different sorts"
        message = f"the constructors of {sort_text(sort)} do not share the field `{name}`: {fault}"
        hint = f"match the constructor: `{having[0].name}({name}: value)`"
    elif near := closest(name, names):
        hint = f"did you mean `{near}`?"
    elif names:
        hint = f"its fields are {', '.join(names)}"
    elif constructors and constructors[0] in TUPLES.values():
        hint = "take a tuple apart with a pattern, as in `(a, b)`"
    elif isinstance(sort, Sort) and sort.family.name == "MAYBE":
        hint = f"it may be `nothing`: match `just(value)`, or write `map_maybe(r => r.{name}, ...)`"
    elif re.match(r"\([^)]", field.span.source.text[field.span.end : field.span.end + 2]):
        hint = f"there are no methods: make {text} an argument, as in `map(f, xs)` or `contains(xs, x)`"
    else:
        hint = f"there are no methods: if `{name}` is a function, write `{name}({record.span.excerpt(30)})`"
    return error("sort", field.span, message, hint=hint)


def private_field(field: Accessor, sort: AnySort) -> Diagnostic:
    return error("sort", field.span, f"{sort_text(sort)} is private to its file, and so are its fields")


def _calls(term: SortedTerm, name: str) -> bool:
    return isinstance(term, Call) and term.symbol.name == name


def _cause(term: SortedTerm, found: AnySort, wanted: AnySort) -> str | None:
    for sort in (found, wanted):
        if type(sort) is SortVariable:
            if len(sort.name) > 2:
                meant = sort_meant(sort.name)
                return f"`{sort.name}` is in lower case, so it is a variable: is `{meant}` meant?"
            return f"the declaration promises that `{sort.name}` may be any sort"
    if not (isinstance(found, Sort) and isinstance(wanted, Sort)):
        return None
    for family in (found.family, wanted.family):
        is_namesake = family.name == "DECIMAL" or found.family.name == wanted.family.name
        if is_namesake and family.is_open and family.constructors:
            name = family.constructors[0].name
            return (
                f"`{name}` has no equations, so it is a constructor, and declares a new sort {family.name}"
                f" at {family.span}; if it is a function, write its equations"
            )
    if (
        found.family.name == wanted.family.name
        and found.family is not wanted.family
        and not is_function(found)
    ):
        places = [str(each.family.span or "built in") for each in (found, wanted)]
        return f"two sorts have this name: {places[0]} and {places[1]}"
    if (
        isinstance(term, Literal)
        and found is INT
        and any(each.name == "0" for each in wanted.family.constructors)
    ):
        names = ", ".join(each.name for each in wanted.family.constructors[:8])
        return f"numerals need a sort of just `0` and a successor, but its constructors are {names}"
    if is_function(found) and is_function(wanted) and len(found.arguments) != len(wanted.arguments):
        return _arity_hint(term, found, wanted)
    if isinstance(term, Lambda) and term.parts[-1].span is not term.span and not is_function(wanted):
        return "`=>` makes a function; to compare write `>=`, and for an implication `->`"
    if is_function(found) and not is_function(wanted):
        return "it is a function: give it its arguments"
    if found.family is TUPLES[2].family and wanted is BOOL:
        return "this is a tuple; between `BOOL` terms write `&&`"
    if _calls(term, "+") and wanted.family is LIST:
        return "lists and strings are joined with `++`"
    is_quoted = isinstance(term, Text) or (isinstance(term, Literal) and found is CHAR)
    if is_quoted and CHAR in (found, wanted) and STRING.family in (found.family, wanted.family):
        return "a character is written 'c', and a string \"c\""
    return None


def _arity_hint(term: SortedTerm, found: Sort, wanted: Sort) -> str:
    first, count = wanted.arguments[0], len(wanted.arguments) - 1
    constructor = TUPLES.get(len(found.arguments) - 1)
    if count == 1 and constructor and isinstance(first, Sort) and first.family is constructor.family:
        return "a function of one tuple has two pairs of brackets: `((a, b)) => ...`"
    if isinstance(term, Lambda) and isinstance(term.parts[-1], Lambda):
        return "there is no currying: write `(a, b) => ...`"
    return f"a function of {counted(count, 'argument')} is needed"


def _conversion(term: SortedTerm, found: AnySort, wanted: AnySort) -> str | None:
    """For what other languages convert silently."""
    if not (isinstance(found, Sort) and isinstance(wanted, Sort)):
        return None
    if _calls(term, "*") and wanted.family is LIST:
        return "to repeat, `import lists` has `replicate(n, x)` and `concat`"
    if (
        found.family.name == "MAYBE"
        and wanted.family is not found.family
        and isinstance(term, Call | Occurrence)
    ):
        return "it may be `nothing`: match `just(value)` in a guard, or use `or_else` or `from_just`"
    if wanted is BOOL and (found.family is LIST or found is INT):
        return f"only a BOOL is true or false: compare it, as in `... != {'0' if found is INT else '[]'}`"
    if found is INT and wanted is DECIMAL:
        return "`import decimals` has `decimal(n)`"
    if found is DECIMAL and wanted is INT:
        whole = "`div` divides integers; " * _calls(term, "/")
        return f"{whole}nothing is rounded silently: `import decimals` has `floor`, `ceiling` and `round`"
    if is_string(wanted) and found is DECIMAL:
        return "`import decimals` has `show_fixed(x, places)`"
    if is_function(wanted) and isinstance(term, Call):
        return "a function is needed: write its name alone, or `x => ...`"
    if is_string(wanted) and found is INT:
        return "`import strings` has `show_int`, which gives a number's text"
    if is_string(wanted) and found is CHAR:
        return f"a string of one character is `[{term.span.excerpt(30)}]`"
    return None
