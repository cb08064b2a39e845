"""The table of built-in predicates, and the two kinds that serve other parts of FPL."""

from collections.abc import Callable, Sequence

from fpl.core.clauses import Indicator, Term
from fpl.prolog.solver import output_builtins, term_builtins, text_builtins
from fpl.prolog.solver.conversion import Exporter, Template
from fpl.prolog.solver.faults import NotReady, unbound, wrong_type
from fpl.prolog.solver.machine import FAIL, Frame, Machine, place
from fpl.prolog.solver.values import Value, unbound_cells, undo

# A caller's built-in. It gets the arguments, and gives a term to unify with each, or `None` to fail.
# It raises `NotReady` if an argument that it needs is unbound.
Extra = Callable[[Sequence[Term]], Sequence[Term] | None]

DETERMINISTIC = {
    Indicator(*key): function
    for module in (term_builtins, text_builtins, output_builtins)
    for key, function in module.DETERMINISTIC.items()
}
ENUMERATING = {
    Indicator(*key): function
    for key, function in (term_builtins.ENUMERATING | text_builtins.ENUMERATING).items()
}
DIFFER = Indicator("$differ", 3)


def differ(machine: Machine, frame: Frame) -> Frame:
    """`'$differ'(S, T, Free)`, from the first order compiler: S and T do not unify.

    A failure that rests on a binding for a variable of Free is unsafe (Sato and Tamaki, section 5.2).
    """
    _, _, left, right, free = frame
    length = len(machine.trail)
    unifies = machine.unify(left, right)
    has_bound = len(machine.trail) > length
    undo(machine.trail, length)
    if not unifies:
        continuation: Frame = frame[1]
        return continuation
    if has_bound and not machine.met_unsafe_failure:
        cells = list(unbound_cells(free))
        machine.unify(left, right)
        if not term_builtins.are_distinct_variables(cells):
            machine.met_unsafe_failure, machine.unsafe_span = True, place(None, frame)
    return FAIL


def run_extra(machine: Machine, function: Extra, arguments: Sequence[Value]) -> bool:
    """Raises `NotReady`, with nothing bound."""
    exporter = Exporter()
    terms = [exporter.term(each) for each in arguments]
    if exporter.cycles:
        raise wrong_type("acyclic_term", ("arguments", *arguments))
    results = function(terms)
    if results is None:
        return False
    changed = [
        (old, new) for old, term, new in zip(arguments, terms, results, strict=True) if new is not term
    ]
    values = Template(*(new for _, new in changed)).instance(machine.tick, exporter.cells)
    return all(machine.unify(old, value) for (old, _), value in zip(changed, values, strict=True))


def extra_builtin(function: Extra) -> Callable[..., bool]:
    def builtin(machine: Machine, *arguments: Value) -> bool:
        try:
            return run_extra(machine, function, arguments)
        except NotReady:
            raise unbound() from None

    return builtin
