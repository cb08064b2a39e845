"""Between the terms of `fpl.core.clauses` and the values of a run."""

from collections.abc import Callable, Mapping, Sequence

from fpl.core.clauses import Compound, Term, Variable, list_term, subterms
from fpl.prolog.solver.values import Cell, Tick, Value, folded, fresh, resolved


class Template:
    """Makes instances of terms of any size. Their parts without variables are built once, and shared."""

    def __init__(self, *terms: Term) -> None:
        # Postfix, from the right: a variable, a constant in a list, or a functor with its arity.
        self._steps: list[Value] = []
        steps = self._steps
        parts = list(subterms(*terms))
        self._variables = list(dict.fromkeys(each for each in parts if isinstance(each, Variable)))
        for part in reversed(parts):
            if isinstance(part, Variable):
                steps.append(part)
            elif not isinstance(part, Compound):
                steps.append([part])
            elif not (arity := len(part.arguments)):
                steps.append([part.name])
            elif all(type(each) is list for each in steps[-arity:]):
                steps[-arity:] = [[(part.name, *(each[0] for each in reversed(steps[-arity:])))]]
            else:
                steps.append((part.name, arity))

    def instance(self, tick: Tick, known: Mapping[Variable, Value] | None = None) -> list[Value]:
        """A value for each term. Variables that are not `known` become new cells."""
        cells = {each: known[each] if known and each in known else fresh(tick) for each in self._variables}
        stack: list[Value] = []
        for step in self._steps:
            if type(step) is list:
                stack.append(step[0])
            elif type(step) is tuple:
                stack[-step[1] :] = [(step[0], *reversed(stack[-step[1] :]))]
            else:
                stack.append(cells[step])
        return stack[::-1]


def ground_value(term: Term) -> Value:
    return Template(term).instance(int)[0]


class Exporter:
    """Turns values into terms. A compound inside itself becomes a variable, defined in `cycles`."""

    def __init__(self, name_of: Callable[[Cell], str] = lambda cell: f"_G{cell.age}") -> None:
        self._name_of = name_of
        self._variables: dict[int, Variable] = {}
        self._names: dict[int, str] = {}
        self.cells: dict[Variable, Cell] = {}
        self.cycles: dict[Variable, Term] = {}

    def call(self, value: Value, name: str) -> None:
        """Give a name to a variable, or to a compound should it be cyclic. The first name stays."""
        self._names.setdefault(id(resolved(value)), name)

    def term(self, value: Value) -> Term:
        term: Term = folded(value, self._leaf, self._node, self._variable)
        return term

    def closed_term(self, value: Value) -> Term:
        """A cyclic term is `@(Term, Equations)`, as in SWI-Prolog."""
        term = self.term(value)
        equations: Sequence[Term] = [Compound("=", each) for each in self.cycles.items()]
        return Compound("@", (term, list_term(equations))) if equations else term

    def _leaf(self, value: Value) -> Term:
        if type(value) is Cell:
            self.cells[self._variable(value)] = value
            return self._variable(value)
        return Compound(value) if type(value) is str else value

    def _node(self, value: Value, arguments: list[Term]) -> Term:
        term = Compound(value[0], tuple(arguments))
        if id(value) not in self._variables:
            return term
        self.cycles[self._variables[id(value)]] = term
        return self._variables[id(value)]

    def _variable(self, value: Value) -> Variable:
        if id(value) not in self._variables:
            name = self._names.get(id(value)) or (
                self._name_of(value) if type(value) is Cell else f"_S{len(self._variables) + 1}"
            )
            self._variables[id(value)] = Variable(name)
        return self._variables[id(value)]


def sketch(value: Value, names: Mapping[Cell, str], size: int = 40) -> Term:
    """The first `size` compounds of a value, with `...` for the rest: for messages and traces."""

    def part(value: Value) -> Term:
        nonlocal size
        value = resolved(value)
        if type(value) is Cell:
            return Variable(names.get(value) or f"_G{value.age}")
        if type(value) is not tuple:
            return Compound(value) if type(value) is str else value
        size -= 1
        return Compound("...") if size < 0 else Compound(value[0], tuple(map(part, value[1:])))

    return part(value)
