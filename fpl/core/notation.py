"""Sorts, calls and data as text for messages. What is too large to read is cut short with `...`."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from fpl.core.builtins import is_apply, is_string
from fpl.core.flat.graph import Node, Numeral, Rational
from fpl.core.literals import decimal
from fpl.core.sorted.terms import Symbol, outputs_of
from fpl.core.sorts import Accessor, AnySort, Constructor, Function, Predicate, SortVariable
from fpl.core.value_text import Verbatim, value_pieces

_Tree = TypeVar("_Tree")

# Successors are spelled out up to here, and beyond it written as a numeral.
LONGEST_SPELLED_NUMERAL = 8
PREDICATE_KEYWORDS = {"clauses": "pred", "table": "table pred", "facts": "extern pred"}


def tree_text(root: _Tree, layout: Callable[[_Tree], Sequence[str | _Tree]], width: int | None = 200) -> str:
    """Join the text that `layout` gives for each part of a tree, until it is `width` long."""
    written = []
    length = 0
    pending: list[str | _Tree] = [root]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            written.append(piece)
            length += len(piece)
            if width is not None and length > width:
                return "".join(written)[:width] + "..."
        else:
            pending += reversed(layout(piece))
    return "".join(written)


def separated(parts: Sequence[_Tree]) -> list[str | _Tree]:
    pieces: list[str | _Tree] = []
    for part in parts:
        pieces += (", ", part)
    return pieces[1:]


def applied(name: str, parts: Sequence[_Tree]) -> list[str | _Tree]:
    """The pieces of `name(a, b)`, or of `name` alone."""
    return [name, "(", *separated(parts), ")"] if parts else [name]


def constructed(constructor: Constructor, parts: Sequence[_Tree]) -> list[str | _Tree]:
    """As `applied`, with the names of a record's fields."""
    pieces = applied(constructor.name, parts)
    for position, name in enumerate(constructor.field_names):
        pieces[1 + 2 * position] = f"{', ' if position else '('}{name}: "
    return pieces


def call_text(symbol: Function, arguments: Sequence[str]) -> str:
    if symbol.written:
        return "".join(arguments[each] if isinstance(each, int) else each for each in symbol.written)
    if symbol.bundle is not None:
        return f"{symbol.name}(in: {', '.join(arguments)})"
    return "".join(applied(symbol.name, arguments))


def compared_functions(left: str, right: str) -> str:
    """The failure of a comparison that has come to the closures with these names."""
    return f"functions cannot be compared: `{left}` and `{right}`"


def function_title(symbol: Function) -> str:
    """Its name or, if it was made for a function that is a value or for a field, the user's text."""
    if symbol.lifted_from:
        return symbol.span.excerpt(40)
    if is_apply(symbol):
        return "(calls of functions as values)"
    return f".{symbol.name}" if isinstance(symbol, Accessor) else symbol.name


def sort_text(sort: AnySort) -> str:
    def layout(sort: AnySort) -> Sequence[str | AnySort]:
        if isinstance(sort, SortVariable):
            return [sort.name]
        if sort.family.is_function:
            *inputs, result = sort.arguments
            return [
                "(",
                *(" x " if each == ", " else each for each in separated(inputs)),
                " -> ",
                result,
                ")",
            ]
        return ["STRING"] if is_string(sort) else applied(sort.family.name, sort.arguments)

    return tree_text(sort, layout)


def signature_text(name: str, inputs: Sequence[AnySort], outputs: Sequence[AnySort]) -> str:
    before = "".join(f" {piece}" for sort in inputs for piece in ("x", sort_text(sort)))[2:]
    return f"{name}:{before} -> {' x '.join(map(sort_text, outputs)) or '()'}"


def declaration_text(symbol: Symbol) -> str:
    text = signature_text(symbol.name, symbol.inputs, outputs_of(symbol))
    if isinstance(symbol, Predicate):
        keyword = PREDICATE_KEYWORDS[symbol.kind]
        if symbol.argument_names:
            named = zip(symbol.argument_names, map(sort_text, symbol.inputs), strict=True)
            return f"{keyword} {symbol.name}({', '.join(map(': '.join, named))})"
        return keyword + " " + text.removesuffix(" -> BOOL").removesuffix(":")
    return text


def constructor_text(constructor: Constructor) -> str:
    """As it stands in a `data` declaration."""
    fields = [
        label + sort_text(sort) for label, sort in zip(constructor.labels, constructor.inputs, strict=True)
    ]
    return "".join(applied(constructor.name, fields))


def numeral_text(numeral: Numeral) -> str:
    zero, successor, count = numeral.zero.name, numeral.successor.name, numeral.count
    if count <= LONGEST_SPELLED_NUMERAL:
        return numeral.successor.opening * count + zero + ")" * count
    return decimal(count) if zero == "0" else f"{successor}^{decimal(count)}({zero})"


def data_text(node: Node, width: int = 200, sort: AnySort | None = None) -> str:
    """A node as a data term, with `_` for any part that is not data."""
    text = ""
    for piece in value_pieces([node], sort, _look, is_partial=True):
        if len(text := text + piece) > width:
            return text[:width] + "..."
    return text


def _look(node: Node) -> object:
    operation = node.operation
    if isinstance(operation, Constructor):
        return operation, *node.operands
    if isinstance(operation, Numeral):
        return Verbatim(numeral_text(operation))
    return operation if isinstance(operation, int | str | Rational) else Verbatim("_")
