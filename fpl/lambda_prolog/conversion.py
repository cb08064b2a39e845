"""From values at run time back to terms: for answers, and for goals that are compiled as they are met."""

from collections.abc import Set

from fpl.core.clauses import LIST_CELL, Compound, Term, Variable
from fpl.lambda_prolog.formulas import CONNECTIVES, Walk, walked
from fpl.lambda_prolog.terms import ABSTRACTION, applied, string_term
from fpl.lambda_prolog.values import (
    LOCAL,
    Abstraction,
    Eigen,
    Poll,
    Text,
    Unknown,
    Value,
    head_normal,
    reduced,
    spine,
)

_FORMULAS = CONNECTIVES | {(":-", 2), (LIST_CELL, 2)}


class Reader:
    """Gives β-normal terms, with Elpi's names `c0` and `X0`, but none that is in `taken`.

    Readers that share `numbers` give an unbound variable the same name.
    """

    def __init__(
        self,
        poll: Poll,
        taken: Set[str] = frozenset(),
        level: int = 0,
        numbers: dict[Unknown | Eigen, int] | None = None,
    ) -> None:
        self.poll, self.taken, self.level = poll, taken, level
        self.variables: dict[Unknown | Eigen, Variable] = {}
        self._numbers = {} if numbers is None else numbers

    def term(self, value: Value) -> Term:
        return walked(self._term(value, self.level))

    def _name(self, name: str) -> str:
        while name in self.taken:
            name += "'"
        return name

    def _number(self, head: Unknown | Eigen) -> int:
        return self._numbers.setdefault(head, len(self._numbers))

    def _term(self, value: Value, depth: int) -> Walk[Term]:
        self.poll()
        value = head_normal(value, self.poll)
        if type(value) is Abstraction:
            constant = Eigen(LOCAL)
            variable = self.variables[constant] = Variable(self._name(f"c{depth}"))
            return Compound(ABSTRACTION, (variable, (yield self._term(reduced(value, constant), depth + 1))))
        head, *values = spine(value)
        function, arguments = self._head(head), []
        for each in values:
            arguments.append(self._whole(head, len(values), each) or (yield self._term(each, depth)))
        return applied(function, arguments) if arguments else function

    def _whole(self, head: Value, arity: int, argument: Value) -> Variable | None:
        """What stands for an argument that is not to be looked into."""
        return None

    def _head(self, head: Value) -> Term:
        if type(head) is str:
            return Compound(head)
        if type(head) is Text:
            return string_term(head.text)
        if isinstance(head, int | float):
            return head
        if head not in self.variables:
            if type(head) is Unknown:
                name = f"X{self._number(head)}"
            else:
                name = f"c{head.reach - 1}" if head.reach < LOCAL else f"x{self._number(head)}"
            self.variables[head] = Variable(self._name(name))
        return self.variables[head]


class FormulaReader(Reader):
    """Reads only the logical structure. `values` and `constants` say what the terms' names stand for."""

    def __init__(self, poll: Poll) -> None:
        super().__init__(poll)
        self.values: dict[Variable, Value] = {}
        self.constants: dict[str, Eigen] = {}

    def _whole(self, head: Value, arity: int, argument: Value) -> Variable | None:
        # Once an abstraction has been opened, an argument may mention its variable.
        if (head, arity) in _FORMULAS or type(head) is Unknown or self._has_opened(argument):
            return None
        variable = Variable("_")
        self.values[variable] = argument
        return variable

    def _has_opened(self, argument: Value) -> bool:
        return getattr(argument, "reach", 0) >= LOCAL and any(type(each) is Eigen for each in self.variables)

    def _head(self, head: Value) -> Term:
        if type(head) is Eigen and head.reach < LOCAL:
            self.constants[f" c{head.reach}"] = head
            return Compound(f" c{head.reach}")
        term = super()._head(head)
        if type(head) is Unknown and isinstance(term, Variable):
            self.values[term] = head
        return term
