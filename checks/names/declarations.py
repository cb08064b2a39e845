"""Turns a module's declarations into sorts and symbols.

A symbol with equations is a function or a relation, as they are written. One without is a
constructor, and a sort exists by having constructors.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.checks.names.errors import not_a_predicate
from fpl.checks.names.foreign_names import FOREIGN_SORTS, sort_meant
from fpl.checks.names.scope import OWN, Scope, sort_key, symbol_key
from fpl.core.builtins import BOOL
from fpl.core.sorts import BUNDLE, UNSORTED, AnySort, Function, Predicate, Sort, SortFamily, SortVariable
from fpl.core.surface.modules import DataDeclaration, Declaration, Equation, Module, SortTerm, WrittenClause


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


def _is_variable(sort: SortTerm) -> bool:
    return sort.name[0].islower()


def _restates_truth(declaration: Declaration) -> bool:
    outputs = [(each.name, each.arguments) for each in declaration.outputs]
    return declaration.name in ("true", "false") and not declaration.inputs and outputs == [("BOOL", ())]


class _Declarer:
    def __init__(self, module: Module, scope: Scope, diagnostics: list[Diagnostic]) -> None:
        self.module = module
        self.scope = scope
        self.report = diagnostics.append
        self.declared = Declared(module, scope, [], {}, {})
        self.open_families: set[SortFamily] = set()
        self.places: dict[str, Declaration] = {}
        self.equations: dict[str, list[Equation]] = {}
        for equation in module.equations:
            self.equations.setdefault(symbol_key(equation.name, len(equation.patterns)), []).append(equation)
        scope.broken |= module.broken

    def run(self) -> Declared:
        data = [each for each in self.module.data if not self.restates_bool(each)]
        families = [self.add_family(each.sort) for each in data]
        has_own_bool = self.scope.sorts.is_own("BOOL")
        declarations = [
            each for each in self.module.declarations if has_own_bool or not _restates_truth(each)
        ]
        self.add_open_families([each for each in declarations if self.is_constructor(each)])
        for declaration, family in zip(data, families, strict=True):
            for constructor in declaration.constructors:
                self.add_constructor(constructor, family)
        for each in declarations:
            if self.is_constructor(each) and (open_family := self.open_family_of(each)):
                self.add_constructor(each, open_family)
            else:
                self.add_function(each)
        for predicate in self.module.predicates:
            if self.is_new(predicate.name, Declaration(predicate.name, predicate.sorts, (), predicate.span)):
                symbol = Predicate(predicate.name, self.product(predicate.sorts, {}), predicate.span)
                self.scope.symbols.add(predicate.name, symbol, OWN)
        for key, equations in self.equations.items():
            self.add_stray_equations(key, equations)
        for clause in self.module.clauses:
            self.check_head(clause)
        return self.declared

    def restates_bool(self, data: DataDeclaration) -> bool:
        names = sorted(each.name for each in data.constructors if _restates_truth(each))
        return len(data.constructors) == 2 and names == sorted(each.name for each in BOOL.family.constructors)

    def is_constructor(self, declaration: Declaration) -> bool:
        key = symbol_key(declaration.name, len(declaration.inputs))
        return not (declaration.is_extern or key in self.equations or declaration.name in self.module.broken)

    # Sorts

    def add_family(self, sort: SortTerm) -> SortFamily:
        names = [each.name for each in sort.arguments]
        if _is_variable(sort):
            hint = f"write `{sort.name.upper()}`"
            self.report(error("sort", sort.span, "the name of a sort starts with a capital", hint=hint))
        if len(set(names)) < len(names) or not all(map(_is_variable, sort.arguments)):
            message = f"the parameters of `{sort.name}` must be different sort variables, such as `a` and `b`"
            self.report(error("sort", sort.span, message))
        family = SortFamily(sort.name, tuple(map(SortVariable, names)), sort.span)
        key = sort_key(sort.name, len(names))
        if self.scope.sorts.is_own(key):
            first = Label(self.scope.sorts.meanings[key].family.span or sort.span, "first declared here")
            self.report(error("duplicate", sort.span, f"the sort `{sort.name}` is declared twice", first))
        else:
            self.scope.sorts.add(key, Sort(family, family.parameters), OWN)
            self.declared.families.append(family)
        return family

    def add_open_families(self, constructors: Iterable[Declaration]) -> None:
        """Short names come first, so that `NATxNAT` is seen to be a product."""
        results = [each.outputs[0] for each in constructors if len(each.outputs) == 1]
        for sort in sorted(results, key=lambda each: len(each.name)):
            if not (_is_variable(sort) or self.find(sort) or self.factors(sort) or self.is_slip(sort)):
                self.open_families.add(self.add_family(sort))

    def is_slip(self, sort: SortTerm) -> bool:
        """`f: LIST(INT) -> TREE(INT)` lacks equations and a sort. It does not declare a constructor."""
        return not all(map(_is_variable, sort.arguments))

    def open_family_of(self, declaration: Declaration) -> SortFamily | None:
        found = self.find(declaration.outputs[0]) if len(declaration.outputs) == 1 else None
        return found.family if found and found.family in self.open_families else None

    def find(self, sort: SortTerm) -> Sort | None:
        return self.scope.sorts.meanings.get(sort_key(sort.name, len(sort.arguments)))

    def factors(self, sort: SortTerm) -> list[SortTerm] | None:
        """The known sorts whose names, joined by `x`, are this name."""
        cuts = [-1, *(index for index, letter in enumerate(sort.name) if letter == "x"), len(sort.name)]
        ways: dict[int, list[int]] = {-1: [-1]}
        for end in cuts[1:]:
            arguments = sort.arguments if end == len(sort.name) else ()
            for start in list(ways):
                if self.find(SortTerm(sort.name[start + 1 : end], arguments, sort.span)):
                    ways.setdefault(end, [*ways[start], end])
        if len(sort.name) not in ways:
            return None
        parts = [
            SortTerm(sort.name[start + 1 : end], (), sort.span) for start, end in pairwise(ways[cuts[-1]])
        ]
        return [*parts[:-1], parts[-1]._replace(arguments=sort.arguments)]

    def product(
        self, sorts: Sequence[SortTerm], variables: dict[str, SortVariable], owner: SortTerm | None = None
    ) -> tuple[AnySort, ...]:
        """The fields of a constructor of `owner` may have no variables but those that are given."""
        factors = (each for sort in sorts for each in self.factors(sort) or [sort])
        return tuple(self.sort(each, variables, owner) for each in factors)

    def sort(self, sort: SortTerm, variables: dict[str, SortVariable], owner: SortTerm | None) -> AnySort:
        found = self.find(sort)
        if found is None and _is_variable(sort) and not sort.arguments and sort.name != "x":
            if owner and sort.name not in variables:
                self.report_stray_variable(sort, owner)
                return UNSORTED
            return variables.setdefault(sort.name, SortVariable(sort.name))
        if found is None:
            if sort.name not in self.scope.broken:
                hint = self.sort_hint(sort)
                self.report(error("undeclared", sort.span, f"there is no sort `{sort.name}`", hint=hint))
            return UNSORTED
        if rival := self.scope.sorts.rivals.get(sort_key(sort.name, len(sort.arguments))):
            places = [Label(each.family.span or sort.span, "declared here") for each in (found, rival)]
            self.report(error("import", sort.span, f"two imports declare the sort `{sort.name}`", *places))
        wanted = sum(isinstance(each, SortVariable) for each in found.arguments)
        if len(sort.arguments) != wanted:
            message = f"`{sort.name}` takes {counted(wanted, 'argument')}, but is given {len(sort.arguments)}"
            self.report(error("sort", sort.span, message))
            return UNSORTED
        return (
            Sort(found.family, tuple(self.sort(each, variables, owner) for each in sort.arguments))
            if wanted
            else found
        )

    def report_stray_variable(self, variable: SortTerm, owner: SortTerm) -> None:
        parameters = ", ".join(each.name for each in (*owner.arguments, variable))
        hint = f"write `{owner.name}({parameters})`; a sort's name starts with a capital"
        if (meant := sort_meant(variable.name)) in self.scope.sorts.meanings:
            hint = f"a name in lower case is a variable: did you mean `{meant}`?"
        message = f"the sort variable `{variable.name}` is not a parameter of `{owner.name}`"
        self.report(error("sort", variable.span, message, hint=hint))

    def sort_hint(self, sort: SortTerm) -> str:
        if sort.name == "x":
            return "`x` means a product, so a sort variable needs another name"
        if sort.name == "LIST":
            return "the built-in lists name their elements' sort: `LIST(INT)`"
        if sort.name.upper() in ("FLOAT", "DOUBLE", "REAL"):
            return "the only built-in numbers are `INT`"
        near = FOREIGN_SORTS.get(sort.name.upper()) or closest(sort.name, self.scope.sorts.meanings)
        if module := self.scope.module_with(sort.name):
            return f"`import {module}` has it; or declare your own: `data {sort.name} = ...`"
        if near:
            return f"did you mean `{near}`?"
        return f"declare it with its constructors: `data {sort.name.upper()} = ...`"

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
        inputs = self.product(declaration.inputs, variables, result)
        is_numeral = declaration.name.isdecimal()
        if is_numeral and inputs:
            self.report(error("sort", declaration.span, "a numeral is a constant, and takes no arguments"))
        key = f"{declaration.name} {family.name}" if is_numeral else symbol_key(declaration.name, len(inputs))
        if self.is_new(key, declaration):
            constructor = family.add_constructor(declaration.name, *inputs, span=declaration.span)
            if not is_numeral:
                self.scope.symbols.add(key, constructor, OWN)

    def add_function(self, declaration: Declaration) -> None:
        variables: dict[str, SortVariable] = {}
        inputs = self.product(declaration.inputs, variables)
        outputs = self.product(declaration.outputs, variables)
        key = symbol_key(declaration.name, len(inputs))
        if not self.is_new(key, declaration):
            return
        symbol = Function(
            declaration.name, inputs, outputs, declaration.span, is_extern=declaration.is_extern
        )
        equations = self.equations.pop(key, [])
        if symbol.is_extern and symbol.is_polymorphic and UNSORTED not in (*inputs, *outputs):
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
        self.scope.symbols.add(key, symbol, OWN)
        self.declared.equations[symbol] = equations
        if not (equations or symbol.is_extern or symbol.name in self.module.broken):
            self.report_no_equations(symbol)
            self.scope.broken.add(symbol.name)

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
        if not (
            name in self.scope.broken
            or (symbols.is_own(name) and isinstance(symbols.meanings[name], Predicate))
        ):
            self.report(not_a_predicate(clause, self.scope))
            self.scope.broken.add(name)
