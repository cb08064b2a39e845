"""Sorts, and the symbols that they classify. All of these compare by identity."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from fpl.base.source import Span

BUNDLE = "out:"
ARROW = "->"

PredicateKind = Literal["clauses", "table", "facts"]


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
    """A sort name with its constructors in declared order. Numbers, `CHAR` and functions list none.

    `fields` has an accessor for each field that all the constructors have. `standard_module` is the name
    of the library's module that declares it, if one does. One that `is_open` has no `data` declaration.
    """

    name: str
    parameters: tuple[SortVariable, ...] = ()
    span: Span | None = None
    constructors: list[Constructor] = field(default_factory=list)
    fields: dict[str, Accessor] = field(default_factory=dict)
    is_open: bool = False
    has_functions: bool | None = None  # remembered by `holds_functions`
    standard_module: str | None = None

    def add_constructor(self, name: str, *inputs: AnySort, span: Span | None = None) -> Constructor:
        constructor = Constructor(name, inputs, Sort(self, self.parameters), len(self.constructors), span)
        self.constructors.append(constructor)
        return constructor

    @property
    def is_function(self) -> bool:
        return self.name == ARROW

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
    """`inputs` mention only the family's parameters. `rank` is its place in the family, and in `<`.

    A record's constructor has a name for each input. A *closure* stands for a function that is a value: it
    holds the variables that the function reads from around it, and `code` takes those and the arguments.
    Its result is a function's sort, whose family does not list it.
    """

    name: str
    inputs: tuple[AnySort, ...]
    result: Sort
    rank: int
    span: Span | None = None
    field_names: tuple[str, ...] = ()
    code: Function | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        """What is printed before each field."""
        return tuple(f"{each}: " for each in self.field_names) or ("",) * len(self.inputs)

    @property
    def opening(self) -> str:
        """What is printed before the value of the first field."""
        return f"{self.name}({self.field_names[0]}: " if self.field_names else self.name + "("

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
    One that was generated for a predicate `serves` it.
    A function on `INT` that takes `DECIMAL` as well has a twin `on_decimals`.
    The code of a closure is `lifted_from` a term. Its first inputs are the variables that it `captures`.
    """

    name: str
    inputs: tuple[AnySort, ...]
    outputs: tuple[AnySort, ...]
    span: Span
    bundle: Constructor | None = None
    is_extern: bool = False
    written: tuple[str | int, ...] | None = None
    on_decimals: Function | None = None
    is_private: bool = False
    lifted_from: Literal["lambda", "name", "update"] | None = None
    captures: tuple[str, ...] = ()
    serves: Predicate | None = None

    @property
    def is_polymorphic(self) -> bool:
        sorts = [*self.inputs, *self.outputs]
        for sort in sorts:
            if isinstance(sort, SortVariable):
                return True
            sorts += sort.arguments
        return False


@dataclass(eq=False, repr=False, slots=True)
class Accessor(Function):
    """Reads the field of this name. Until inference has chosen one, it has no sorts.

    Where the record's sort does not show, `candidates` are the choices. The `withheld` ones are private.
    """

    candidates: tuple[Accessor, ...] = ()
    withheld: tuple[Accessor, ...] = ()

    @property
    def family(self) -> SortFamily | None:
        return self.inputs[0].family if isinstance(self.inputs[0], Sort) else None


@dataclass(eq=False, repr=False, slots=True)
class Predicate:
    """A symbol that has clauses. All its arguments are in `inputs`, whichever way data flows in a call.

    `is_lifted`: it was made for a query, or for a goal that stands in a term. The answers of a `table` are a
    set, which is found from the bottom up. One of the kind `facts` has its answers in the store.
    """

    name: str
    inputs: tuple[AnySort, ...]
    span: Span
    is_lifted: bool = False
    kind: PredicateKind = "clauses"
    argument_names: tuple[str, ...] = ()


def holds_functions(sort: AnySort) -> bool:
    """Whether a value of this sort may be a function, or have one in it."""
    for family in _families([sort]):
        if family.has_functions is None:
            within = {family: None}
            for each in (pending := [family]):
                inputs = (sort for constructor in each.constructors for sort in constructor.inputs)
                pending += (new := [found for found in _families(inputs) if found not in within])
                within |= dict.fromkeys(new)
            family.has_functions = any(each.is_function for each in within)
        if family.has_functions:
            return True
    return False


def _families(sorts: Iterable[AnySort]) -> set[SortFamily]:
    seen: set[Sort] = set()
    pending = list(sorts)
    while pending:
        if isinstance(sort := pending.pop(), Sort) and sort not in seen:
            seen.add(sort)
            pending += sort.arguments
    return {each.family for each in seen}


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
