"""A program's model as atoms: which of them are worth showing, and how they are written."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, note
from fpl.base.limits import Limits
from fpl.core.flat.program import Program
from fpl.core.sorts import AnySort, Constructor, Function, holds_functions
from fpl.core.value_text import Verbatim, value_text
from fpl.interpreter.linker import Linker
from fpl.interpreter.model.domains import domain_for
from fpl.interpreter.model.fixed_point import LARGEST_WHOLE_RESULT, least_fixed_point
from fpl.interpreter.model.partial_terms import UNDEFINED, Inputs, PartialTerm, PartialTerms


class Atom(NamedTuple):
    """The call gives at least these outputs, whatever stands for each `_` in its inputs."""

    symbol: Function
    inputs: Inputs
    outputs: tuple[PartialTerm, ...]

    def __str__(self) -> str:
        symbol = self.symbol
        inputs = ", ".join(map(term_text, self.inputs, symbol.inputs))
        outputs = ", ".join(map(term_text, self.outputs, symbol.outputs))
        if symbol.bundle:
            return f"{symbol.name}(in: {inputs}; out: {outputs})"
        return f"{symbol.name}({inputs}) = {outputs}" if inputs else f"{symbol.name} = {outputs}"


def can_be_listed(symbol: Function) -> bool:
    return not any(map(holds_functions, (*symbol.inputs, *symbol.outputs)))


def left_out(symbol: Function) -> Diagnostic:
    """For a symbol that cannot be listed."""
    message = (
        f"the model does not list `{symbol.name}`: it takes or gives a function, which cannot be printed"
    )
    return note("not-listed", symbol.span, message, hint="the symbols that call it are listed as usual")


def model(
    program: Program,
    symbols: Sequence[Function],
    depth: int,
    limits: Limits,
    show_all: bool = False,
    linker: Linker | None = None,
) -> Iterator[Atom]:
    """Each symbol's atoms with total inputs, then those with a `_` in them. Raises `LimitError`."""
    domain = domain_for(program, symbols, depth)
    interpretation = least_fixed_point(program, symbols, domain, limits, linker)

    def shows_laziness(symbol: Function, inputs: Inputs, value: PartialTerm) -> bool:
        """The inputs are the least that give the value, which does more than pass a partial input on."""
        return (value.is_total or all(each.is_total or each is UNDEFINED for each in inputs)) and all(
            interpretation[symbol, less] is not value for less in domain.terms.just_below(inputs)
        )

    for symbol in symbols:
        for wants_total in (True, False):
            for inputs in domain.inputs(symbol):
                value = interpretation[symbol, inputs]
                if value is UNDEFINED or all(each.is_total for each in inputs) != wants_total:
                    continue
                limits.check_time()
                if wants_total or show_all or shows_laziness(symbol, inputs, value):
                    outputs = value.fields if symbol.bundle else (value,)
                    yield Atom(symbol, inputs, tuple(_printable(each, domain.terms) for each in outputs))


def _printable(term: PartialTerm, terms: PartialTerms) -> PartialTerm:
    """An infinite tree is small while its parts are shared, but its text doubles with each level."""
    while term.size > 10 * LARGEST_WHOLE_RESULT:
        term = terms.cut(term, term.depth // 2, keep_foreign=True)
    return term


def term_text(term: PartialTerm, sort: AnySort) -> str:
    """As `fpl eval` prints a value, with `_` for the undefined element."""
    return value_text(term, sort, _look, is_partial=True)


def _look(term: PartialTerm) -> object:
    if isinstance(term.case, Constructor):
        return term.case, *term.fields
    return Verbatim("_") if term.case is None else term.case
