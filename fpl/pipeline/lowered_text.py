"""Makes lowered code mean, when it is read back in a file's scope, what it means in the program.

A closure is written as the lambda that calls its code. Where the file cannot name a sort of that code, and
so cannot declare it, the code is written in place.

    adder(n) = v1 => adder_lambda(n, v1)        adder(n) = v1 => ((n, m) => m + n)(n, v1)
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count

from fpl.base.errors import FplError
from fpl.base.folding import reached
from fpl.base.source import Span
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.numbers import twin
from fpl.checks.sorts.unification import generalised
from fpl.core import builtins
from fpl.core.builtins import IN_LIBRARY, TO_DECIMAL, TUPLES, Primitive, apply_symbol, is_apply, is_function
from fpl.core.flat.program import Program
from fpl.core.sorted.modules import SortedEquation
from fpl.core.sorted.terms import (
    Call,
    Lambda,
    Occurrence,
    SortedTerm,
    Symbol,
    Variable,
    outputs_of,
    rebuilt,
    subterms,
)
from fpl.core.sorted.to_surface import SurfaceWriter
from fpl.core.sorts import UNSORTED, Accessor, AnySort, Constructor, Function, Predicate, Sort, SortFamily
from fpl.core.surface.modules import Declaration, Equation, Import, SortTerm
from fpl.syntax.operators import KEYWORDS

_TUPLE_FAMILIES = [each.family for each in TUPLES.values()]
_CONVERTING = (*builtins.ON_DECIMALS.values(), builtins.DIVIDE_DECIMALS)


def is_lifted(symbol: Symbol) -> bool:
    """Whether it is the code of a lambda or of an update."""
    return isinstance(symbol, Function) and symbol.lifted_from is not None


def has_notation(symbol: Symbol) -> bool:
    """Whether a call of it is written without its name."""
    return isinstance(symbol, Accessor) or is_apply(symbol)


class LoweredWriter(SurfaceWriter):
    """`names` has what is declared anew, and `imports` what must be imported besides the file's own.

    The `kept` predicates keep their names. `stand_ins` has an equation to write in place of a function's own.
    """

    def __init__(
        self,
        scope: Scope,
        program: Program,
        kept: Collection[Predicate],
        stand_ins: Mapping[Function, SortedEquation],
    ) -> None:
        self.scope, self.program, self._stand_ins = scope, program, stand_ins
        self.names: dict[object, str] = {}
        self.imports: dict[tuple[str, str | None], None] = {}
        symbols, sorts = scope.symbols, scope.sorts
        self._spellings: dict[object, str] = dict.fromkeys(_TUPLE_FAMILIES, ",")
        for key, symbol in symbols.meanings.items():
            if key not in symbols.rivals:
                self._spell(symbol, key.removeprefix("unary "))
        for symbol in symbols.meanings.values():
            if symbol in self._spellings and (other := twin(symbol)):
                self._spellings.setdefault(other, self._spellings[symbol])
        for key, named in sorts.meanings.items():
            if key not in sorts.rivals and key != "STRING":
                self._spell(named.family, key.removeprefix("plain "))
        self._taken = {name for name, each in symbols.meanings.items() if not isinstance(each, Predicate)}
        self._taken |= {*sorts.meanings, *(each.name for each in kept)}
        self._constants = {name for name, each in symbols.meanings.items() if not each.inputs} | KEYWORDS
        self._decimals = _unused("decimals", set(scope.qualifiers))
        self._variable_names: dict[Variable, str] = {}
        self._parameters: set[Variable] = set()
        self._lambdas: dict[Symbol, SortedEquation] = {}
        for symbol in filter(is_lifted, program.definitions):  # an inner lambda comes before the outer one
            (self._lambdas[symbol],) = self.equations_of(symbol)

    def _spell(self, meaning: object, name: str) -> None:
        """A name without a qualifier is preferred."""
        if meaning not in self._spellings or "." in self._spellings[meaning]:
            self._spellings[meaning] = name

    # What is written

    def equations_of(self, symbol: Function) -> list[SortedEquation]:
        """They have no closures."""
        if symbol in self._stand_ins:
            return [self._stand_ins[symbol]]
        sources = (each.source for each in self.program.definitions[symbol].equations)
        return [each.mapped(lambda term: rebuilt(term, self._raised)) for each in sources]

    def can_name(self, symbol: Symbol) -> bool:
        return symbol in self._spellings or has_notation(symbol)

    def declare(self, new: Function | Constructor | SortFamily) -> None:
        """Give it a name that the file does not use."""
        name = new.name if new.name[0].isidentifier() and new.name not in KEYWORDS else "operator"
        if isinstance(new, Function) and is_lifted(new):
            numbered = (f"{name}{each}" for each in count(2))
            name = next(each for each in numbered if each not in self._taken) if name in self._taken else name
        self.names[new] = _unused(name, self._taken)
        if isinstance(new, Function) and not new.inputs:
            self._constants.add(self.names[new])

    def _raised(self, term: SortedTerm) -> SortedTerm:
        if not isinstance(term, Call):
            return term
        symbol = term.symbol
        if isinstance(symbol, Constructor) and symbol.code:
            arity = len(symbol.code.inputs) - len(term.parts)
            variables = [Variable(f"v{each + 1}", term.span) for each in range(arity)]
            self._parameters.update(variables)
            patterns: list[SortedTerm] = [Occurrence(each, term.span) for each in variables]
            body = self._call_of(symbol.code, [*term.parts, *patterns], term.span)
            return Lambda(variables, [*patterns, body], term.span)
        if isinstance(symbol, Primitive) and (symbol in _CONVERTING or symbol.outcomes):
            return self._without_conversions(term)
        return self._call_of(symbol, term.parts, term.span) if symbol in self._lambdas else term

    def _call_of(self, code: Symbol, arguments: list[SortedTerm], span: Span) -> Call:
        if equation := self._lambdas.get(code):
            if called := _passed_on(equation):
                return Call(called, arguments, span)
            if not self._can_name_sorts([*code.inputs, *outputs_of(code)]):
                parts = [*equation.patterns, *equation.results]
                variables = [each.variable for each in subterms(parts) if isinstance(each, Occurrence)]
                return Call(apply_symbol(len(arguments)), [Lambda(variables, parts, span), *arguments], span)
        return Call(code, arguments, span)

    def _without_conversions(self, call: Call) -> Call:
        """Less those that inference will put back. One that it put in has the place of its operand."""
        parts, converted = list(call.parts), 0
        for index, part in enumerate(parts):
            if isinstance(part, Call) and part.symbol is TO_DECIMAL:
                converted += 1
                if part.span == part.parts[0].span or not self.can_name(TO_DECIMAL):
                    parts[index] = part.parts[0]
        is_implied = converted < len(parts) or call.symbol is builtins.DIVIDE_DECIMALS
        return replace(call, parts=parts) if is_implied else call

    def _can_name_sorts(self, sorts: Sequence[AnySort]) -> bool:
        parts = reached(sorts, lambda each: each.arguments if isinstance(each, Sort) else ())
        families = (each.family for each in parts if isinstance(each, Sort))
        return all(each.is_function or each in self._spellings for each in families)

    # How it is written

    def equation(self, equation: SortedEquation) -> Equation:
        """A variable is renamed where it would be read as something else, or hide something."""
        terms = list(subterms(equation.terms()))
        variables = dict.fromkeys(each.variable for each in terms if isinstance(each, Occurrence))
        names = {each.name for each in variables if each not in self._parameters}
        called = {self.names.get(each.symbol, each.symbol.name) for each in terms if isinstance(each, Call)}
        in_lambdas = {variable for each in terms if isinstance(each, Lambda) for variable in each.variables}

        def clashes(variable: Variable) -> bool:
            name, may_be_function = variable.name, variable.sort is UNSORTED or is_function(variable.sort)
            return (
                (name in self._constants and (equation.symbol in self.names or variable in in_lambdas))
                or (name in called and may_be_function)
                or (name in names and variable in self._parameters)
                or name in self.scope.qualifiers
            )

        clashing = list(filter(clashes, variables))
        taken = {*self._constants, *called, *(each.name for each in variables)} if clashing else set()
        new = {name: _unused(name, taken) for name in dict.fromkeys(each.name for each in clashing)}
        self._variable_names = {each: new[each.name] for each in clashing}
        return super().equation(equation)

    def variable_name(self, variable: Variable) -> str:
        return self._variable_names.get(variable, variable.name)

    def symbol_name(self, symbol: Symbol) -> str:
        if name := self.names.get(symbol) or self._spellings.get(symbol):
            return name
        if symbol.name.isdecimal():
            return symbol.name
        if symbol in IN_LIBRARY["decimals"]:
            self.imports["decimals", self._decimals] = None
            return f"{self._decimals}.{symbol.name}"
        if isinstance(symbol, Primitive) and symbol not in _CONVERTING:
            alias = f"built_in_{symbol.word}"
            if not self.scope.symbols.is_own(alias):
                self.imports["built_ins", None] = None
                return alias
        raise _hidden(f"`{symbol.name}`")

    def new_imports(self, span: Span) -> list[Import]:
        return [Import(name, False, span, qualifier) for name, qualifier in self.imports]

    def declaration(self, symbol: Function | Constructor, span: Span) -> Declaration:
        sorts = [*symbol.inputs, *outputs_of(symbol)]
        written = tuple(
            self.sort(each, span) for each in (generalised(sorts) if is_lifted(symbol) else sorts)
        )
        arity = len(symbol.inputs)
        return Declaration(self.names[symbol], written[:arity], written[arity:], span)

    def sort(self, sort: AnySort, span: Span) -> SortTerm:
        if not isinstance(sort, Sort):
            return SortTerm(sort.name, (), span)
        family = sort.family
        name = family.name if family.is_function else self.names.get(family) or self._spellings.get(family)
        if name is None:
            raise _hidden(f"sort `{family.name}`")
        return SortTerm(name, tuple(self.sort(each, span) for each in sort.arguments), span)


def _passed_on(equation: SortedEquation) -> Function | None:
    """The function to which a lambda does nothing but pass its inputs."""
    (body,) = equation.results
    if not (isinstance(body, Call) and isinstance(body.symbol, Function)) or has_notation(body.symbol):
        return None
    given, passed = (
        [each.variable if isinstance(each, Occurrence) else each for each in terms]
        for terms in (equation.patterns, body.parts)
    )
    return body.symbol if given == passed else None


def _hidden(what: str) -> FplError:
    return FplError(
        f"the imported clauses use a {what} that this file cannot name:"
        " import its module here, without `private`, or rename what hides it"
    )


def _unused(name: str, taken: set[str]) -> str:
    """The name with as many primes as it needs. It is then taken."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name
