"""Turns a module's declarations into sorts and symbols.

A symbol with equations is a function or a relation, as they are written. One without is a
constructor, and a sort exists by having constructors.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, closest, error
from fpl.base.source import Span
from fpl.checks.names.errors import not_a_predicate, repeated_field
from fpl.checks.names.scope import OWN, NamedSort, Scope, sort_key, symbol_key
from fpl.checks.names.written_sorts import SortReader, is_sort_variable
from fpl.core import builtins
from fpl.core.builtins import BOOL, IN_LIBRARY
from fpl.core.sorts import (
    BUNDLE,
    UNSORTED,
    Accessor,
    Constructor,
    Function,
    Predicate,
    Sort,
    SortFamily,
    SortVariable,
    holds_functions,
    sort_shape,
)
from fpl.core.surface.modules import (
    DataDeclaration,
    Declaration,
    Equation,
    Module,
    PredicateDeclaration,
    SortTerm,
    WrittenClause,
)

# In a standard module, `sum_on_decimals` is what `sum` means on `DECIMAL`.
_TWIN = "_on_decimals"


class Declared(NamedTuple):
    """A module with its scope and its own sorts, and the equations of its functions and relations.

    `undeclared` has those of names that lack a declaration, about which nothing has been said yet.
    """

    module: Module
    scope: Scope
    families: list[SortFamily]
    equations: dict[Function, list[Equation]]
    undeclared: dict[str, list[Equation]]


def declare(module: Module, outer: Scope, diagnostics: list[Diagnostic]) -> Declared:
    """The module's scope is `outer` with its own names."""
    return _Declarer(module, outer.copy(), diagnostics).run()


@cache
def _released_names() -> dict[str, set[str]]:
    text = (Path(builtins.__file__).parent.with_name("lib") / "released_names.txt").read_text(
        encoding="utf-8"
    )
    lines = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return {module.rstrip(":"): set(names) for module, *names in lines}


def _restates_truth(declaration: Declaration) -> bool:
    outputs = [(each.name, each.arguments) for each in declaration.outputs]
    return declaration.name in ("true", "false") and not declaration.inputs and outputs == [("BOOL", ())]


class _Declarer:
    def __init__(self, module: Module, scope: Scope, diagnostics: list[Diagnostic]) -> None:
        self.module = module
        self.scope = scope
        self.report = diagnostics.append
        self.sorts = SortReader(scope, self.report)
        self.declared = Declared(module, scope, [], {}, {})
        self.open_families: set[SortFamily] = set()
        self.places: dict[str, Declaration] = {}
        self.externs: list[Function] = []
        self.equations: dict[str, list[Equation]] = {}
        for equation in module.equations:
            self.equations.setdefault(symbol_key(equation.name, len(equation.patterns)), []).append(equation)
        scope.broken |= module.broken

    def run(self) -> Declared:
        data = [each for each in self.module.data if not self.restates_bool(each)]
        families = [self.add_family(each.sort, each.is_private) for each in data]
        aliases = [each for each in self.module.aliases if self.add_alias(each.sort, each.is_private)]
        has_own_bool = self.scope.sorts.is_own("BOOL")
        declarations = [
            each for each in self.module.declarations if has_own_bool or not _restates_truth(each)
        ]
        self.add_open_families([each for each in declarations if self.is_constructor(each)])
        self.sorts.define_aliases(
            {sort_key(each.sort.name, len(each.sort.arguments)): each for each in aliases}
        )
        for declaration, family in zip(data, families, strict=True):
            for constructor in declaration.constructors:
                self.add_constructor(constructor._replace(is_private=declaration.is_private), family)
            if family.constructors:
                self.add_accessors(family)
        for each in declarations:
            if self.is_constructor(each) and (open_family := self.open_family_of(each)):
                self.add_constructor(each, open_family)
            else:
                self.add_function(each)
        for predicate in self.module.predicates:
            self.add_predicate(predicate)
        for key, equations in self.equations.items():
            self.add_stray_equations(key, equations)
        for clause in self.module.clauses:
            self.check_head(clause)
        for extern in self.externs:
            if any(map(holds_functions, (*extern.inputs, *extern.outputs))):
                self.report(error("sort", extern.span, "functions cannot be passed to or from Python"))
        if self.module.standard_name:
            self.complete_standard_module(self.module.standard_name)
        return self.declared

    def complete_standard_module(self, name: str) -> None:
        symbols = self.scope.symbols
        self.scope.released = None if name == "prelude" else _released_names().get(name, ())
        for symbol in IN_LIBRARY.get(name, ()):
            symbols.add(symbol.name, symbol, OWN)
            if isinstance(symbol, Constructor):
                self.scope.sorts.add(symbol.family.name, NamedSort.of(symbol.result), OWN)
        for twin in self.declared.equations:
            if twin.name.endswith(_TWIN):
                function = symbols.meanings[twin.name.removesuffix(_TWIN)]
                assert isinstance(function, Function)
                function.on_decimals, twin.name = twin, function.name

    def restates_bool(self, data: DataDeclaration) -> bool:
        names = sorted(each.name for each in data.constructors if _restates_truth(each))
        return len(data.constructors) == 2 and names == sorted(each.name for each in BOOL.family.constructors)

    def is_constructor(self, declaration: Declaration) -> bool:
        key = symbol_key(declaration.name, len(declaration.inputs))
        return not (declaration.is_extern or key in self.equations or declaration.name in self.module.broken)

    # Sorts

    def add_sort(self, sort: SortTerm, meaning: NamedSort, is_private: bool) -> bool:
        """Whether its name is new."""
        names = [each.name for each in sort.arguments]
        if is_sort_variable(sort):
            hint = f"write `{sort.name.upper()}`"
            self.report(error("sort", sort.span, "the name of a sort starts with a capital", hint=hint))
        if len(set(names)) < len(names) or not all(map(is_sort_variable, sort.arguments)):
            message = f"the parameters of `{sort.name}` must be different sort variables, such as `a` and `b`"
            self.report(error("sort", sort.span, message))
        key = sort_key(sort.name, len(names))
        if self.scope.sorts.is_own(key):
            first = Label(self.scope.sorts.meanings[key].span or sort.span, "first declared here")
            self.report(error("duplicate", sort.span, f"the sort `{sort.name}` is declared twice", first))
            return False
        self.scope.sorts.add(key, meaning, OWN, is_private)
        return True

    def add_family(self, sort: SortTerm, is_private: bool = False) -> SortFamily:
        family = SortFamily(sort.name, tuple(SortVariable(each.name) for each in sort.arguments), sort.span)
        family.standard_module = self.module.standard_name
        if self.add_sort(sort, NamedSort.of(Sort(family, family.parameters)), is_private):
            self.declared.families.append(family)
        return family

    def add_alias(self, sort: SortTerm, is_private: bool) -> bool:
        parameters = tuple(SortVariable(each.name) for each in sort.arguments)
        return self.add_sort(sort, NamedSort(parameters, UNSORTED, sort.span, is_alias=True), is_private)

    def add_open_families(self, constructors: Iterable[Declaration]) -> None:
        """Short names come first, so that `NATxNAT` is seen to be a product."""
        results = [each.outputs[0] for each in constructors if len(each.outputs) == 1]
        for sort in sorted(results, key=lambda each: len(each.name)):
            is_known = self.sorts.factors(sort) and not self.scope.sorts.is_late(sort.name)
            is_name = sort.name not in (",", "->") and "." not in sort.name and not is_sort_variable(sort)
            if is_name and not (is_known or self.is_slip(sort)):
                self.open_families.add(family := self.add_family(sort))
                family.is_open = True

    def is_slip(self, sort: SortTerm) -> bool:
        """`f: LIST(INT) -> TREE(INT)` lacks equations and a sort. It does not declare a constructor."""
        return not all(map(is_sort_variable, sort.arguments))

    def open_family_of(self, declaration: Declaration) -> SortFamily | None:
        found = self.sorts.find(declaration.outputs[0]) if len(declaration.outputs) == 1 else None
        return found.family if found and found.family in self.open_families else None

    def add_accessors(self, family: SortFamily) -> None:
        first, *others = family.constructors
        for name, sort in zip(first.field_names, first.inputs, strict=False):
            sorts = [each.inputs[each.field_names.index(name)] for each in others if name in each.field_names]
            if sort_shape(sorts) == sort_shape([sort] * len(others)) and first.span:
                written = (0, f".{name}")
                family.fields[name] = Accessor(name, (first.result,), (sort,), first.span, written=written)

    # Symbols

    def add_constructor(self, declaration: Declaration, family: SortFamily) -> None:
        result = declaration.outputs[0]
        names = [each.name for each in result.arguments]
        variables = dict(zip(names, family.parameters, strict=False))
        if family in self.open_families and (
            len(variables) != len(names) or len(names) != len(family.parameters) or self.is_slip(result)
        ):
            message = (
                f"`{declaration.name}` has no equations, and no constructor gives only `{result.span.text}`"
            )
            hint = (
                f"a constructor's result is `{family.name}` with a different sort variable for each parameter"
            )
            self.report(error("no-equations", declaration.span, message, hint=hint))
        inputs = self.sorts.product(declaration.inputs, variables, result)
        is_numeral = declaration.name.isdecimal()
        if is_numeral and inputs:
            self.report(error("sort", declaration.span, "a numeral is a constant, and takes no arguments"))
        key = f"{declaration.name} {family.name}" if is_numeral else symbol_key(declaration.name, len(inputs))
        if self.is_new(key, declaration):
            constructor = family.add_constructor(declaration.name, *inputs, span=declaration.span)
            if not is_numeral:
                self.scope.symbols.add(key, constructor, OWN, declaration.is_private)
            constructor.field_names = self.field_names(declaration.fields, len(inputs), declaration.span)

    def field_names(self, fields: Sequence[tuple[str, Span]], count: int, owner: Span) -> tuple[str, ...]:
        places = dict(reversed(fields))
        for name, span in fields:
            if places[name] is not span:
                self.report(repeated_field(name, span, places[name]))
        if fields and len(fields) != count:
            self.report(error("sort", owner, "a field has one sort, and not a product"))
            return ()
        return tuple(name for name, _ in fields)

    def add_function(self, declaration: Declaration) -> None:
        variables: dict[str, SortVariable] = {}
        inputs = self.sorts.product(declaration.inputs, variables)
        outputs = self.sorts.product(declaration.outputs, variables)
        key = symbol_key(declaration.name, len(inputs))
        if not self.is_new(key, declaration):
            return
        symbol = Function(
            declaration.name, inputs, outputs, declaration.span, is_extern=declaration.is_extern
        )
        equations = self.equations.pop(key, [])
        is_from_python = symbol.is_extern and not declaration.is_waiting
        self.externs += [symbol] * is_from_python
        if is_from_python and symbol.is_polymorphic and UNSORTED not in (*inputs, *outputs):
            hint = "what Python returns is checked against the sort, so declare one extern for each sort"
            self.report(error("sort", symbol.span, "an extern cannot have sort variables", hint=hint))
        if symbol.is_extern and equations:
            message = f"`{symbol.name}` is an extern, so it cannot have equations"
            self.report(
                error("duplicate", equations[0].span, message, hint="delete them, or the word `extern`")
            )
        if equations[0].is_relational if equations else len(outputs) != 1:
            symbol.bundle = SortFamily(symbol.name, tuple(variables.values())).add_constructor(
                BUNDLE, *outputs
            )
        symbol.is_private = declaration.is_private
        self.scope.symbols.add(key, symbol, OWN, declaration.is_private)
        self.declared.equations[symbol] = equations
        if not (equations or symbol.is_extern or symbol.name in self.module.broken):
            self.report_no_equations(symbol)
            self.scope.broken.add(symbol.name)

    def add_predicate(self, declaration: PredicateDeclaration) -> None:
        name, sorts, span, is_private, kind, fields = declaration
        if not self.is_new(name, Declaration(name, sorts, (), span)):
            return
        variables: dict[str, SortVariable] = {}
        inputs = self.sorts.product(sorts, variables)
        names = self.field_names(fields, len(inputs), span)
        self.scope.symbols.add(
            name, Predicate(name, inputs, span, kind=kind, argument_names=names), OWN, is_private
        )
        if kind != "clauses" and any(map(holds_functions, inputs)):
            self.report(
                error("sort", span, f"functions cannot be compared, so they cannot be in `{name}`, a set")
            )
        if kind == "facts" and variables:
            hint = "facts are checked against the sorts, so declare one predicate for each sort"
            self.report(error("sort", span, "an extern cannot have sort variables", hint=hint))

    def is_new(self, key: str, declaration: Declaration) -> bool:
        first = self.places.setdefault(key, declaration)
        if first is not declaration:
            earlier, later = sorted((first.span, declaration.span), key=lambda span: span.start)
            message = f"`{declaration.name}` is declared twice"
            hint = "names are not overloaded: rename one of them"
            self.report(error("duplicate", later, message, Label(earlier, "first declared here"), hint=hint))
        return first is declaration

    def report_no_equations(self, symbol: Function) -> None:
        hint = "write its equations"
        if any(each.head.name == symbol.name for each in self.module.clauses):
            hint = f"an equation has `=` and a result; clauses need `pred {symbol.name}: ...`"
            if symbol.bundle is not None:
                hint = f"a relation's equation is `{symbol.name}(in: ...; out: ...)`"
        if near := closest(symbol.name, (key for key in self.equations if key not in self.places)):
            hint = f"the equations of `{near}` may be meant for it"
        elif (
            len(symbol.outputs) == 1 and isinstance(result := symbol.outputs[0], Sort) and result.family.span
        ):
            hint += f", or, if it is a constructor, add it where `{result.family.name}` is declared"
        self.report(error("no-equations", symbol.span, f"`{symbol.name}` has no equations", hint=hint))

    def add_stray_equations(self, key: str, equations: list[Equation]) -> None:
        name, span = equations[0].name, equations[0].header_span
        if self.scope.symbols.is_own(key) and isinstance(self.scope.symbols.meanings[key], Predicate):
            message = f"`{name}` is a predicate, so it has clauses and not equations"
            self.report(error("sort", span, message, hint=f"write `{name}(...)` or `{name}(...) :- goal`"))
        elif self.scope.symbols.is_own(key):
            message = f"`{name}` is a constructor, so it cannot have equations"
            self.report(error("sort", span, message, hint="an equation defines a function, not data"))
        elif name not in self.scope.broken:
            self.declared.undeclared[key] = equations
            self.scope.broken.add(name)

    def check_head(self, clause: WrittenClause) -> None:
        name, symbols = clause.head.name, self.scope.symbols
        if isinstance(predicate := symbols.meanings.get(name), Predicate) and predicate.kind == "facts":
            message = f"`{name}` is an extern, so its facts come from outside and it takes no clauses"
            hint = "write another predicate, with this clause and one that calls the extern"
            self.report(error("duplicate", clause.span, message, hint=hint))
            self.scope.broken.add(name)
        if not (
            name in self.scope.broken
            or (symbols.is_own(name) and isinstance(symbols.meanings[name], Predicate))
        ):
            self.report(not_a_predicate(clause, self.scope))
            self.scope.broken.add(name)
