"""Sorts, and the symbols that they classify. All of these compare by identity."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fpl.base.source import Span

BUNDLE = "out:"


@dataclass(eq=False, repr=False, slots=True)
class SortVariable:
    name: str


@dataclass(eq=False, repr=False, slots=True)
class Sort:
    """A family applied to as many sorts as it has parameters: `LIST(INT)`, or just `INT`.

    An inferred sort is as deep as the term that has it, so walks over one must not recurse.
    """

    family: SortFamily
    arguments: tuple[AnySort, ...] = ()


AnySort = Sort | SortVariable

# Stands for a sort that is not inferred yet, or could not be read. It agrees with every sort, so one fault
# is one error.
UNSORTED = SortVariable("?")


@dataclass(eq=False, repr=False, slots=True)
class SortFamily:
    """A sort name with its constructors in declared order. `INT` and `CHAR` have none."""

    name: str
    parameters: tuple[SortVariable, ...] = ()
    span: Span | None = None
    constructors: list[Constructor] = field(default_factory=list)

    def add_constructor(self, name: str, *inputs: AnySort, span: Span | None = None) -> Constructor:
        constructor = Constructor(name, inputs, Sort(self, self.parameters), len(self.constructors), span)
        self.constructors.append(constructor)
        return constructor

    @property
    def has_numerals(self) -> bool:
        """Whether some numerals, or with `counting` all of them, are values of this sort."""
        return any(each.name.isdecimal() for each in self.constructors)

    @property
    def counting(self) -> tuple[Constructor, Constructor] | None:
        """Zero and successor, if the constructors are just a constant and one from this sort to itself."""
        if len(self.constructors) != 2 or self.parameters:
            return None
        zero, successor = self.constructors
        if zero.inputs:
            zero, successor = successor, zero
        match zero.inputs, successor.inputs:
            case (), (Sort(family),) if family is self:
                return zero, successor
        return None


@dataclass(eq=False, repr=False, slots=True)
class Constructor:
    """`inputs` mention only the family's parameters. `rank` is its place in the family, and in `<`."""

    name: str
    inputs: tuple[AnySort, ...]
    result: Sort
    rank: int
    span: Span | None = None

    @property
    def family(self) -> SortFamily:
        return self.result.family

    @property
    def is_bundle(self) -> bool:
        """Whether it holds the outputs of a relation: see `Function`."""
        return self.name == BUNDLE

    def field_sorts(self, sort: Sort) -> tuple[AnySort, ...]:
        """The sorts of the arguments in a value of `sort`."""
        if not sort.arguments:
            return self.inputs
        instance = dict(zip(self.family.parameters, sort.arguments, strict=True))
        return tuple(substitute(each, instance) for each in self.inputs)


@dataclass(eq=False, repr=False, slots=True)
class Function:
    """A symbol that has equations: a function or a relation. `span` is the name in its declaration.

    The engines see a relation as a function whose value is its `bundle` constructor applied to its
    outputs. A function has no bundle, and one output. An extern has no equations: Python supplies it.
    A generated function has `written`: the user's text for a call of it, with the positions of inputs.
    """

    name: str
    inputs: tuple[AnySort, ...]
    outputs: tuple[AnySort, ...]
    span: Span
    bundle: Constructor | None = None
    is_extern: bool = False
    written: tuple[str | int, ...] | None = None

    @property
    def is_polymorphic(self) -> bool:
        sorts = [*self.inputs, *self.outputs]
        for sort in sorts:
            if isinstance(sort, SortVariable):
                return True
            sorts += sort.arguments
        return False


@dataclass(eq=False, repr=False, slots=True)
class Predicate:
    """A symbol that has clauses. All its arguments are in `inputs`, whichever way data flows in a call.

    `is_lifted`: it was made for a query, or for a goal that stands in a term.
    """

    name: str
    inputs: tuple[AnySort, ...]
    span: Span
    is_lifted: bool = False


def sort_shape(sorts: Iterable[AnySort]) -> tuple[SortFamily | str, ...]:
    """Equal for sorts that are written alike, and whose families are the same ones."""
    shape: list[SortFamily | str] = []
    pending = list(sorts)[::-1]
    while pending:
        sort = pending.pop()
        shape.append(sort.family if isinstance(sort, Sort) else sort.name)
        pending += reversed(sort.arguments) if isinstance(sort, Sort) else ()
    return tuple(shape)


def substitute(sort: AnySort, instance: Mapping[SortVariable, AnySort]) -> AnySort:
    """Replace variables in a declared sort. The reader bounds how deep those nest."""
    if isinstance(sort, SortVariable):
        return instance.get(sort, sort)
    if not sort.arguments:
        return sort
    return Sort(sort.family, tuple(substitute(each, instance) for each in sort.arguments))
