"""The fields of records, for the tools that complete and explain names in text that may be unfinished."""

from collections.abc import Sequence

from fpl.checks.names.scope import Scope
from fpl.core.sorts import Accessor, AnySort, Constructor, Sort
from fpl.syntax.tokens import CLOSERS, OPENERS, Token


def readable_fields(scope: Scope, sort: AnySort | None) -> list[Accessor]:
    """Those of a sort or, if that is not known, of every sort in the scope."""
    private = [each.family for each in scope.sorts.withheld.values()]
    sorts = [sort] if isinstance(sort, Sort) else [each.sort for each in scope.sorts.meanings.values()]
    families = dict.fromkeys(each.family for each in sorts if isinstance(each, Sort))
    return [field for each in families if each not in private for field in each.fields.values()]


def open_record(scope: Scope, before: Sequence[Token]) -> tuple[Constructor, list[str]] | None:
    """If an argument of a record comes next: its constructor, and the fields that are not named yet."""
    if not before or before[-1].type not in ("OPEN", "_COMMA"):
        return None
    depth, named = 0, set()
    for index in range(len(before) - 1, 0, -1):
        token, previous = before[index], before[index - 1]
        depth += (token.type in CLOSERS) - (token.type in OPENERS)
        if depth < 0:
            symbol = scope.symbols.meanings.get(previous.text) if token.type == "OPEN" else None
            if not (isinstance(symbol, Constructor) and symbol.field_names):
                return None
            return symbol, [each for each in symbol.field_names if each not in named]
        if not depth and token.type == "_COLON":
            named.add(previous.text)
    return None
