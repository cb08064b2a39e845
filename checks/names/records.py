"""Dotted names and named fields, as the forms that they stand for."""

from collections.abc import Callable, Iterator

from fpl.base.diagnostics import Diagnostic
from fpl.base.source import Span
from fpl.checks.names import errors
from fpl.checks.names.scope import Scope
from fpl.core.sorted.terms import Call, Lambda, Occurrence, SortedTerm, Variable
from fpl.core.sorts import UNSORTED, Accessor, Constructor, Sort
from fpl.core.surface.terms import Application, FieldAccess, Record, Term, ValueCall


def with_fields(term: Application, scope: Scope, is_variable: Callable[[str], bool]) -> Term:
    """`a.b.c` as fields of `a` or, if `a` is a module's qualifier, of `a.b`."""
    first, second, *fields = term.name.split(".")
    name = f"{first}.{second}"
    if first not in scope.qualifiers or (is_variable(first) and name not in scope.symbols.meanings):
        name, fields = first, [second, *fields]
    if not fields:
        return term
    span = term.span
    start = span.source.text.find(term.name, span.start, span.end)

    def place(offset: int, length: int) -> Span:
        """The name is not found in the text if it has been normalised."""
        return Span(span.source, start + offset, start + offset + length) if start >= 0 else span

    whole: Term = Application(name, (), place(0, end := len(name)))
    for field in fields:
        whole = FieldAccess(whole, field, place(end + 1, len(field)), place(0, end := end + 1 + len(field)))
    return ValueCall(whole, term.arguments, span) if term.arguments else whole


def open_accessor(access: FieldAccess, scope: Scope) -> Accessor:
    """One that inference has yet to choose. A field of another file's private sort is `withheld`."""

    def accessors(sorts: list[object]) -> tuple[Accessor, ...]:
        families = dict.fromkeys(each.family for each in sorts if isinstance(each, Sort))
        return tuple(each.fields[access.name] for each in families if access.name in each.fields)

    sorts = scope.sorts
    visible = accessors([each.sort for each in (*sorts.meanings.values(), *sorts.rivals.values())])
    private = accessors([each.sort for each in sorts.withheld.values() if not each.is_alias])
    return Accessor(access.name, (UNSORTED,), (UNSORTED,), access.place, candidates=visible, withheld=private)


def field_faults(record: Record, constructor: Constructor, may_leave_out: bool) -> Iterator[Diagnostic]:
    places: dict[str, Span] = {}
    for name, _, span in record.fields:
        if name not in constructor.field_names:
            yield errors.no_such_field(constructor, name, span)
        elif places.setdefault(name, span) is not span:
            yield errors.repeated_field(name, span, places[name])
    missing = [each for each in constructor.field_names if each not in places]
    if missing and not may_leave_out and len(places) == len(record.fields):
        yield errors.missing_fields(constructor, missing, record.span)


def by_position(record: Record, constructor: Constructor) -> list[Term]:
    """With `_` for a field that is left out."""
    values = {each.name: each.value for each in record.fields}
    return [values.get(each) or Application("_", (), record.span) for each in constructor.field_names]


def updater(record: Record, constructor: Constructor) -> Lambda:
    """The function from a record, and the new values in the order written, to the changed record."""
    span = record.span
    new = {each.name: Variable(each.name, span) for each in record.fields}
    old = {each: Variable("_" if each in new else each, span) for each in constructor.field_names}

    def built(variables: dict[str, Variable]) -> SortedTerm:
        return Call(constructor, [Occurrence(each, span) for each in variables.values()], span)

    values = [piece for index, name in enumerate(new, 1) for piece in (f", {name}: ", index)]
    parts = [built(old), *(Occurrence(each, span) for each in new.values()), built(old | new)]
    return Lambda([*old.values(), *new.values()], parts, span, written=(f"{record.name}(..", 0, *values, ")"))
