"""A value or closure as one line of text, as far as it has been evaluated. Nothing is forced."""

from collections.abc import Sequence
from typing import Any

from fpl.base.source import Span
from fpl.core.builtins import CONS, FALSE, IF, IN_LIBRARY, NIL, TO_DECIMAL, TRUE, Primitive, is_apply
from fpl.core.decimals import size_in_bits
from fpl.core.flat.graph import Expect, Numeral, Select
from fpl.core.literals import literal_text, quoted
from fpl.core.notation import applied, constructed, numeral_text, separated, tree_text
from fpl.core.sorts import Function
from fpl.interpreter.closures import EVALUATED, FORWARD, NUMERAL, Closure, Site, settled

_MOST_ITEMS = 40
_LONGEST_CHAIN = 1000
_MOST_BITS = 4000


def sketch(term: Any, width: int = 200) -> str:
    return Sketcher().text(term, width)


def selection(term: Any) -> Select | None:
    """What a term selects, if it is a closure that only stands for a field or output of another."""
    if type(term) is not list or term[0] is EVALUATED or term[0] is FORWARD:
        return None
    operation = term[0].origin.operation
    return operation if isinstance(operation, Select) else None


def selected(term: Any) -> Any:
    """The term itself or, if it selects from something that is evaluated already, that field."""
    waiting: list[Closure] = []  # each selects from the next, and the last from `term`
    for _ in range(_LONGEST_CHAIN):
        while type(term) is list and term[0] is FORWARD:
            term = term[1]
        if selection(term):
            waiting.append(term)
            term = term[1]
            continue
        select, whole = selection(waiting[-1]) if waiting else None, settled(term)
        if not (select and type(whole) is tuple and whole[0] is select.constructor):
            break
        waiting.pop()
        term = whole[select.position + 1]
    return waiting[0] if waiting else term


class Sketcher:
    """Writes closures within terms out in full. A subclass may refer to them by name instead."""

    shows_generated = False

    def text(self, term: Any, width: int) -> str:
        return tree_text(self.part(term), self.layout, width)

    def part(self, term: Any) -> Any:
        """Text, or something for `layout`. A `CHAR` must become its text here, or it would pass for text."""
        term = settled(selected(term))
        if type(term) is list or type(term) is tuple:
            return term
        if type(term) is not str and size_in_bits(term) > _MOST_BITS:
            return f"<a number of {size_in_bits(term)} bits>"
        return literal_text(term)

    def layout(self, term: Any) -> Sequence[Any]:
        if type(term) is list:
            return self.invocation(term)
        constructor = term[0]
        if constructor is CONS:
            return self.items(term)
        if constructor.code:
            return [constructor.name]
        if len(term) == 2 and (counting := constructor.family.counting):
            count = 0
            while type(term) is tuple and len(term) == 2 and count < _LONGEST_CHAIN:
                count, term = count + 1, self.part(term[1])
            if type(term) is list and term[0].kind == NUMERAL:
                count, term = count + term[1], (counting[0],)
            if term == (counting[0],):
                return [numeral_text(Numeral(counting[0], counting[1], count))]
            return [constructor.opening * count, term, ")" * count]
        parts = [self.part(field) for field in term[1:]]
        return ["out: ", *separated(parts)] if constructor.is_bundle else constructed(constructor, parts)

    def items(self, term: Any) -> Sequence[Any]:
        items: list[Any] = []
        while type(term) is tuple and term[0] is CONS and len(items) < _MOST_ITEMS:
            items.append(term[1])
            term = self.part(term[2])
        ends = type(term) is tuple and term[0] is NIL
        if type(term) is tuple and all(type(settled(item)) is str for item in items):
            return [quoted("".join(map(settled, items)) + ("" if ends else "..."))]
        rest = [] if ends else [", ..."] if type(term) is tuple else [" | ", term]
        return ["[", *separated([self.part(item) for item in items]), *rest, "]"]

    def invocation(self, closure: Closure) -> Sequence[Any]:
        operation, arity, span = closure[0].origin
        inputs = [self.part(each) for each in closure[1 : arity + 1]]
        match operation:
            case Function() if is_apply(operation):
                callee, *arguments = inputs
                is_lambda = type(callee) is tuple and "=>" in callee[0].name
                return [*(["(", callee, ")"] if is_lambda else [callee]), "(", *separated(arguments), ")"]
            case Function(written=written) if written and not self.shows_generated:
                return [inputs[each] if isinstance(each, int) else each for each in written]
            case Function(name, bundle=bundle):
                return [name, "(in: ", *separated(inputs), ")"] if bundle else applied(name, inputs)
            case Numeral(zero, successor):
                return [numeral_text(Numeral(zero, successor, closure[1]))]
            case Primitive() if operation is IF and arity == 1:
                return ["if ", inputs[0], " then ... else ...", *self.kept(closure)]
            case Primitive() if operation is TO_DECIMAL and not _is_written(span):
                return inputs
            case Primitive(name):
                operands = [["(", each, ")"] if _is_operator(each) else [each] for each in inputs]
                if operation is IF:
                    return _connective(inputs, *operands)
                if arity == 2 and type(inputs[1]) is str and " / " in inputs[1]:
                    operands[1] = ["(", inputs[1], ")"]
                return (
                    [*operands[0], f" {name} ", *operands[1]] if operation.is_infix else applied(name, inputs)
                )
            case Expect():
                return self.expectation(operation, *inputs)
        return ["_"]

    def kept(self, closure: Closure) -> Sequence[Any]:
        """What an `if` keeps for its branches."""
        return []

    def expectation(self, expect: Expect, subject: Any, result: Any) -> Sequence[Any]:
        return [result]


def bindings(closure: Closure, site: Site) -> dict[str, Any]:
    """The user's variables that have a slot in the closure, with what is there."""
    names = site.equation.names if site.equation else {}
    return {name: closure[site.slots[node]] for node, name in reversed(names.items()) if node in site.slots}


def _is_operator(term: Any) -> bool:
    while (
        type(term) is list and term[0].origin.operation is TO_DECIMAL and not _is_written(term[0].origin.span)
    ):
        term = settled(term[1])
    operation = term[0].origin.operation if type(term) is list else None
    return isinstance(operation, Primitive) and operation not in IN_LIBRARY["decimals"]


def _is_written(conversion: Span | None) -> bool:
    """A conversion to `DECIMAL` that inference put in has the place of its operand."""
    name = conversion.excerpt().partition("(")[0] if conversion else ""
    return name.rpartition(".")[2] == TO_DECIMAL.name


def _connective(
    inputs: list[Any], condition: list[Any], first: list[Any], second: list[Any]
) -> Sequence[Any]:
    if inputs[1:] == [(FALSE,), (TRUE,)]:
        return ["not ", *condition]
    if inputs[2] == (FALSE,):
        return [*condition, " && ", *first]
    if inputs[1] == (TRUE,):
        return [*condition, " || ", *second]
    return ["if ", inputs[0], " then ", inputs[1], " else ", inputs[2]]
