"""Python text that builds terms, unifies with them and does arithmetic, for `generate.py`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fpl.base.source import Span
from fpl.core.clauses import Compound, Term, Variable, variables
from fpl.prolog.solver.arithmetic import FUNCTIONS, KEEPS_INTEGERS, evaluate
from fpl.prolog.solver.conversion import ground_value

# Each level of a pattern has code to read and code to write all that is below it, so deeper ones are built.
_DEEPEST_MATCH = 4
_OPERATORS = {"+": "+", "-": "-", "*": "*", "/\\": "&", "\\/": "|", "xor": "^"}
_BY_POSITIVE_DIVISOR = {"mod": "%", "div": "//"}


class Emitter:
    """`known` holds the variables that have a value in a Python local at this point of the code."""

    def __init__(self, singletons: set[Variable]) -> None:
        self.singletons = singletons
        self.lines: list[str] = []
        self.constants: dict[str, Any] = {}
        self.known: set[Variable] = set()
        self.span: Span | None = None
        self.spans: dict[int, Span | None] = {}
        self._names: dict[Variable, str] = {}
        self._depth = 0

    def line(self, text: str) -> None:
        self.lines.append(" " * self._depth + text)
        self.spans[len(self.lines)] = self.span

    @contextmanager
    def block(self, heading: str) -> Iterator[None]:
        self.line(heading)
        self._depth += 1
        yield
        self._depth -= 1

    def constant(self, value: object) -> str:
        name = f"c{len(self.constants)}"
        self.constants[name] = value
        return name

    def name(self, variable: Variable) -> str:
        return self._names.setdefault(variable, f"v{len(self._names)}")

    def temporary(self) -> str:
        return self.name(Variable("_"))

    def create(self, wanted: Iterable[Variable]) -> None:
        for variable in wanted:
            if variable not in self.known:
                self.known.add(variable)
                name = self.name(variable)
                self.line(f"{name} = Cell(); {name}.value = None; {name}.age = machine.tick()")

    def build(self, term: Term) -> str:
        inside = variables(term)
        self.create(inside)
        if isinstance(term, Variable):
            return self.name(term)
        if isinstance(term, Compound) and inside:
            return f"({', '.join([self.constant(term.name), *map(self.build, term.arguments)])})"
        return self.constant(ground_value(term))

    def resolve(self, name: str) -> None:
        self.line(f"while type({name}) is Cell and {name}.value is not None: {name} = {name}.value")

    def resolved(self, term: Term) -> str:
        text = self.build(term)
        if isinstance(term, Variable):
            self.resolve(text)
        return text

    def match_value(self, pattern: Term, expression: str) -> None:
        is_new = isinstance(pattern, Variable) and pattern not in self.known
        name = self.name(pattern) if isinstance(pattern, Variable) and is_new else self.temporary()
        self.line(f"{name} = {expression}")
        if isinstance(pattern, Variable) and is_new:
            self.known.add(pattern)
        else:
            self._match(pattern, name, 0)

    def match_parts(self, patterns: Sequence[Term], prefix: str, whole: str, depth: int = 0) -> None:
        """Take a tuple apart. The first occurrence of a variable is only a name for its part."""
        names, remaining = [prefix], []
        for pattern in patterns:
            if isinstance(pattern, Variable) and pattern not in self.known:
                self.known.add(pattern)
                names.append("_" if pattern in self.singletons else self.name(pattern))
            else:
                names.append(self.temporary())
                remaining.append((pattern, names[-1]))
        self.line(f"{', '.join(names)} = {whole}")
        for pattern, name in remaining:
            self._match(pattern, name, depth)

    def _match(self, pattern: Term, name: str, depth: int) -> None:
        if isinstance(pattern, Variable | float) or depth > _DEEPEST_MATCH:
            self.line(f"if not unify({name}, {self.build(pattern)}, machine.trail): return FAIL")
            return
        self.resolve(name)
        known = set(self.known)
        with self.block(f"if type({name}) is Cell:"):
            self.line(f"{name}.value = {self.build(pattern)}; machine.trail.append({name})")
        if isinstance(pattern, int):
            self.line(f"elif {name} != {self.constant(pattern)} or type({name}) is not int: return FAIL")
        elif not pattern.arguments:
            self.line(f"elif {name} != {self.constant(pattern.name)}: return FAIL")
        else:
            self.known = known
            functor = f"{name}[0] == {self.constant(pattern.name)}"
            size = f"len({name}) == {len(pattern.arguments) + 1}"
            with self.block(f"elif type({name}) is tuple and {functor} and {size}:"):
                self.match_parts(pattern.arguments, "_", name, depth + 1)
            self.line("else: return FAIL")

    def arithmetic(self, terms: Sequence[Term], between: str = "") -> str:
        """The values of the terms with an operator between them: Python's own, if all are integers."""
        names = [self.resolved(each) for each in variables(*terms)]
        general = between.join(map(self._general, terms))
        if not names or not all(map(_keeps_integers, terms)):
            return general
        guard = " and ".join(f"type({each}) is int" for each in names)
        return f"({between.join(map(self._on_integers, terms))} if {guard} else {general})"

    def _general(self, term: Term) -> str:
        if isinstance(term, int | float):
            return self.constant(term)
        if isinstance(term, Compound) and term.indicator in FUNCTIONS:
            arguments = ", ".join(map(self._general, term.arguments))
            return f"{self.constant(FUNCTIONS[term.indicator])}({arguments})"
        return f"{self.constant(evaluate)}({self.build(term)})"

    def _on_integers(self, term: Term) -> str:
        if not isinstance(term, Compound):
            return self.build(term)
        parts = [self._on_integers(each) for each in term.arguments]
        last = term.arguments[-1]
        operators = _OPERATORS | _BY_POSITIVE_DIVISOR if isinstance(last, int) and last > 0 else _OPERATORS
        if len(parts) == 2 and term.name in operators:
            return f"({parts[0]} {operators[term.name]} {parts[1]})"
        return f"{self.constant(FUNCTIONS[term.indicator])}({', '.join(parts)})"


def _keeps_integers(term: Term) -> bool:
    if isinstance(term, Compound):
        return term.indicator in KEEPS_INTEGERS and all(map(_keeps_integers, term.arguments))
    return not isinstance(term, float)
