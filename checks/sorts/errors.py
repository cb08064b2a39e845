"""The wording of the one error that inference finds, and its hints."""

from fpl.base.diagnostics import Diagnostic, error
from fpl.checks.names.foreign_names import sort_meant
from fpl.checks.sorts.unification import Unknown
from fpl.core.builtins import BOOL, CHAR, INT, LIST, STRING, is_string
from fpl.core.notation import declaration_text, sort_text
from fpl.core.sorted.terms import Call, Literal, Occurrence, SortedTerm, Symbol, Text
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortVariable


def mismatch(term: SortedTerm, found: AnySort, wanted: AnySort, context: Symbol | None) -> Diagnostic:
    """`context` is the symbol that asks for `wanted`."""
    text = f"`{term.span.excerpt(40)}`"
    message = f"{text} has the sort {sort_text(found)}, but {sort_text(wanted)} is needed here"
    if isinstance(found, Unknown) or isinstance(wanted, Unknown):
        message = f"the sort of {text} would have to contain itself"
    reasons = [_cause(term, found, wanted)]
    if not reasons[0]:
        reasons = [f"by `{declaration_text(context)}`" if context else None, _conversion(term, found, wanted)]
    if isinstance(term, Call) and not term.parts and isinstance(term.symbol, Constructor | Function):
        origin = f"declared at {term.symbol.span}" if term.symbol.span else "built in"
        reasons.insert(0, f"`{term.symbol.name}` is not a variable, but a constant {origin}")
    return error("sort", term.span, message, hint="; ".join(filter(None, reasons)) or None)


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
    if found.family.name == wanted.family.name and found.family is not wanted.family:
        places = [str(each.family.span or "built in") for each in (found, wanted)]
        return f"two sorts have this name: {places[0]} and {places[1]}"
    if (
        isinstance(term, Literal)
        and found is INT
        and any(each.name == "0" for each in wanted.family.constructors)
    ):
        names = ", ".join(each.name for each in wanted.family.constructors[:8])
        return f"numerals need a sort of just `0` and a successor, but its constructors are {names}"
    if _calls(term, "+") and wanted.family is LIST:
        return "lists and strings are joined with `++`"
    is_quoted = isinstance(term, Text) or (isinstance(term, Literal) and found is CHAR)
    if is_quoted and CHAR in (found, wanted) and STRING.family in (found.family, wanted.family):
        return "a character is written 'c', and a string \"c\""
    return None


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
    if is_string(wanted) and found is INT:
        return "`import strings` has `show_int`, which gives a number's text"
    if is_string(wanted) and found is CHAR:
        return f"a string of one character is `[{term.span.excerpt(30)}]`"
    return None
