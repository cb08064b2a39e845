"""Sort checking, which also finds what each name and numeral of an equation or goal means.

Terms are checked from the outside in, against the sort that their context asks for. So an error
falls on the smallest term that is out of place, and a numeral knows which sort it has to be.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.base.source import Span
from fpl.checks.conditions.wiring import reversal_hint
from fpl.checks.names.declarations import MISTAKEN, sort_meant
from fpl.checks.names.foreign_names import arity_hint, habit_hint
from fpl.checks.names.scope import Scope, Symbol, symbol_key
from fpl.checks.sorts.unification import Unknown, head, instantiate, resolved, unify
from fpl.core.builtins import BOOL, CHAR, INT, LIST, NEGATE, STRING, Primitive, is_string
from fpl.core.flat.graph import Numeral
from fpl.core.literals import decimal
from fpl.core.notation import signature_text, sort_text
from fpl.core.sorts import AnySort, Constructor, Function, Predicate, Sort, SortVariable
from fpl.core.surface.modules import Equation, Formula
from fpl.core.surface.terms import Application, Conditional, ListTerm, Logical, Number, Quoted, Resolved, Term

# Variables, `INT` numerals, lists, strings and conditionals need no entry.
Meanings = dict[Term | Formula, Symbol | Numeral]


class Sorted(NamedTuple):
    """`is_sound` is false after an error, and after keeping quiet about a name that is already in error."""

    meanings: Meanings
    variables: dict[Hashable, AnySort]
    is_sound: bool


def sort_equation(
    equation: Equation, symbol: Function, scope: Scope, diagnostics: list[Diagnostic]
) -> Sorted:
    checker = Checker(scope, diagnostics)
    checker.check_equation(equation, symbol)
    return checker.finish()


def sort_invocations(goal: Sequence[Formula], scope: Scope, diagnostics: list[Diagnostic]) -> Sorted:
    checker = Checker(scope, diagnostics)
    for formula in goal:
        checker.check_invocation(formula)
    return checker.finish()


def sort_term(term: Term, scope: Scope, diagnostics: list[Diagnostic]) -> tuple[Sorted, AnySort]:
    checker = Checker(scope, diagnostics)
    sort = Unknown()
    checker.check_all([term], [sort])
    return checker.finish(), resolved(sort)


def outputs_of(symbol: Symbol) -> tuple[AnySort, ...]:
    if isinstance(symbol, Predicate):
        return (BOOL,)
    return symbol.outputs if isinstance(symbol, Function) else (symbol.result,)


def _declaration(symbol: Symbol | None) -> list[Label]:
    span = None if symbol is None or isinstance(symbol, Primitive) else symbol.span
    return [Label(span, f"`{symbol.name}` is declared here")] if symbol and span else []


def _listed(terms: Sequence[Term]) -> str:
    return ", ".join(each.span.excerpt(30) for each in terms[:8])


def _relation_hint(symbol: Symbol, arguments: Sequence[Term]) -> str:
    """For a relation that is written like a function, or like a predicate of Prolog."""
    count, wanted = len(symbol.inputs), len(outputs_of(symbol))
    start = f"{symbol.name}(in: {_listed(arguments[:count])}; out:"
    if len(arguments) == count + wanted:
        return f"write `{start} {_listed(arguments[count:])})`"
    if len(arguments) == count:
        names = ", ".join(f"r{each + 1}" for each in range(wanted))
        return f"write `{start} {names})`, as a header or an invocation: it cannot stand inside a term"
    return f"write `{symbol.name}(in: ...; out: ...)`"


def _signature(symbol: Symbol) -> str:
    text = signature_text(symbol.name, symbol.inputs, outputs_of(symbol))
    return f"`pred {text.removesuffix(' -> BOOL')}`" if isinstance(symbol, Predicate) else f"`{text}`"


# A term, the sort that is asked of it, and the symbol that asks.
Task = tuple[Term, AnySort, Symbol | None]


class Checker:
    def __init__(self, scope: Scope, diagnostics: list[Diagnostic]) -> None:
        self.scope = scope
        self.diagnostics = diagnostics
        self.is_sound = True
        self.meanings: Meanings = {}
        self.variables: dict[Hashable, AnySort] = {}
        # Generated symbols whose sorts are being found: each use has the same ones.
        self.inferred: set[Function] = set()
        # The term that stands alone as an invocation, as a call does in Prolog.
        self.test: Term | None = None
        self.numerals: list[tuple[Number, AnySort, Symbol | None]] = []

    def report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)
        self.is_sound = False

    def finish(self) -> Sorted:
        for numeral, sort, context in self.numerals:
            self.check_numeral(numeral, head(sort), context)
        variables = {name: resolved(sort) for name, sort in self.variables.items()}
        return Sorted(self.meanings, variables, self.is_sound)

    # Formulas

    def check_equation(self, equation: Equation, symbol: Function) -> None:
        span = equation.header_span
        fits = self.has_form(symbol, equation.is_relational, equation.patterns, equation.results, span)
        self.check_all(equation.patterns, symbol.inputs if fits else None, symbol, is_pattern=True)
        for formula in (*equation.guards, *equation.right_part):
            self.check_invocation(formula)
        self.check_all(equation.results, symbol.outputs if fits else None, symbol)

    def check_invocation(self, formula: Formula) -> None:
        if formula.relation is None:
            sort = Unknown() if formula.outputs else BOOL
            self.test = None if formula.outputs else formula.inputs[0]
            self.check_all(formula.inputs, [sort])
            if formula.outputs:
                self.check_output(formula, sort)
            return
        symbol = formula.symbol or self.find(formula.relation, len(formula.inputs), formula.span)
        inputs = outputs = None
        if symbol and self.has_form(symbol, True, formula.inputs, formula.outputs, formula.span):
            self.meanings[formula] = symbol
            sorts = [*symbol.inputs, *outputs_of(symbol)]
            sorts = sorts if symbol in self.inferred else instantiate(sorts)
            inputs, outputs = sorts[: len(symbol.inputs)], sorts[len(symbol.inputs) :]
        self.check_all(formula.inputs, inputs, symbol)
        self.check_all(formula.outputs, outputs, symbol, is_pattern=True)

    def check_output(self, formula: Formula, sort: AnySort) -> None:
        (term,), (pattern,) = formula.inputs, formula.outputs
        known = len(self.diagnostics)
        self.check_all([pattern], [sort], is_pattern=True)
        for index, each in enumerate(self.diagnostics[known:], known):
            if each.code == "pattern" and self.scope.is_variable(term):
                self.diagnostics[index] = each._replace(
                    hint=f"{reversal_hint(formula)}, or compare with `==`"
                )
            elif each.code == "pattern":
                self.diagnostics[index] = each._replace(hint="to compare two terms, write `==`")

    def has_form(
        self,
        symbol: Symbol,
        is_relational: bool,
        inputs: Sequence[Term],
        outputs: Sequence[object],
        span: Span,
    ) -> bool:
        """Whether a header, invocation or call is written as its symbol was declared."""
        name, wanted = symbol.name, outputs_of(symbol)
        hint = None
        is_miswritten = is_relational != (isinstance(symbol, Function) and symbol.bundle is not None)
        if is_miswritten:
            kind = {Constructor: "constructor", Predicate: "predicate"}.get(type(symbol), "function")
            message = f"`{name}` is a {kind if is_relational else 'relation'}, but is not written as one here"
            hint = f"write `{name}(...) = result`" if is_relational else _relation_hint(symbol, inputs)
        elif len(inputs) != len(symbol.inputs):
            wants = counted(len(symbol.inputs), "input" if is_relational else "argument")
            message = f"`{name}` takes {wants}, but is given {len(inputs) or 'none'}"
            if (
                isinstance(symbol, Function)
                and self.test in outputs
                and len(inputs) == len(symbol.inputs) + 1
            ):
                call, result = _listed(inputs[:-1]), _listed(inputs[-1:])
                hint = f"a function's result follows `=`: write `{name}({call}) = {result}`"
            elif not self.scope.symbols.is_own(name):
                hint = arity_hint(name, len(inputs))
        elif len(outputs) != len(wanted):
            message = f"`{name}` has {counted(len(wanted), 'output')}, but is written with {len(outputs)}"
            if not is_relational:
                hint = f"that makes it a relation: write `{name}(in: ...; out: ...)`"
        else:
            return True
        # Which form a symbol has is read from its equations, and those may be what is broken.
        if name in self.scope.broken and (is_miswritten or not self.scope.symbols.is_own(name)):
            self.is_sound = False
        else:
            hint = hint or f"its sort is {_signature(symbol)}"
            self.report(error("sort", span, message, *_declaration(symbol), hint=hint))
        return False

    def find(self, name: str, arity: int, span: Span) -> Symbol | None:
        symbols = self.scope.symbols
        key = symbol_key(name, arity)
        symbol = symbols.meanings.get(key)
        if name in self.scope.broken and not symbols.is_own(key):
            self.is_sound = False
            return symbol if symbol and len(symbol.inputs) == arity and not name.isidentifier() else None
        if symbol is None:
            near = closest(name, (each for each, meaning in symbols.meanings.items() if meaning.inputs))
            hint = f"did you mean `{near}`?" if near else f"declare it: `{name}: SORT x ... -> SORT`"
            hint = habit_hint(name, self.scope) or hint
            if name in self.variables:
                hint = f"`{name}` is a variable here, and FPL is first order: a variable cannot be called"
            place = (
                Span(span.source, span.start, span.start + len(name)) if span.text.startswith(name) else span
            )
            self.report(error("undeclared", place, f"`{name}` is not declared", hint=hint))
        elif key in symbols.rivals:
            places = [*_declaration(symbol), *_declaration(symbols.rivals[key])]
            hint = "rename one, or declare your own, which hides both"
            self.report(error("import", span, f"two imports declare `{name}`", *places, hint=hint))
        return symbol

    # Terms

    def check_all(
        self,
        terms: Sequence[Term],
        sorts: Sequence[AnySort] | None,
        context: Symbol | None = None,
        is_pattern: bool = False,
    ) -> None:
        """Without `sorts`, an error was reported, and only the terms' insides are checked."""
        pending = self.tasks(terms, sorts, context)
        while pending:
            term, sort, context = pending.pop()
            sort = head(sort)
            if sort is MISTAKEN:
                self.is_sound = False
            match term:
                case Number():
                    if sort is not INT:
                        self.numerals.append((term, sort, context))
                case Application() if self.scope.is_variable(term):
                    known = self.variables.setdefault(self.variable_key(term), sort)
                    if term.name != "_":
                        self.require(term, known, sort, context)
                case Application():
                    pending += self.check_application(term, sort, context, is_pattern)
                case Quoted():
                    self.require(term, CHAR if term.is_character else STRING, sort, context)
                case ListTerm():
                    pending += self.check_list(term, sort, context)
                case Conditional():
                    if is_pattern:
                        self.report(error("pattern", term.span, "`if` cannot stand in a pattern"))
                    pending += [(term.alternative, sort, context), (term.consequent, sort, context)]
                    pending.append((term.condition, BOOL, None))
                case Logical():
                    self.check_logical(term, sort, context, is_pattern)

    def variable_key(self, term: Application) -> Hashable:
        return term.name

    def check_logical(self, term: Term, sort: AnySort, context: Symbol | None, is_pattern: bool) -> None:
        raise AssertionError("terms with goals in them go to a GoalChecker")

    def tasks(
        self, terms: Sequence[Term], sorts: Sequence[AnySort] | None, context: Symbol | None
    ) -> list[Task]:
        sorts = [MISTAKEN] * len(terms) if sorts is None else sorts
        return [(term, sort, context) for term, sort in zip(terms, sorts, strict=True)][::-1]

    def check_application(
        self, term: Application, sort: AnySort, context: Symbol | None, is_pattern: bool
    ) -> list[Task]:
        symbol = (
            term.symbol
            if isinstance(term, Resolved)
            else self.find(term.name, len(term.arguments), term.span)
        )
        if symbol is None or not self.has_form(symbol, False, term.arguments, [term], term.span):
            return self.tasks(term.arguments, None, None)
        self.meanings[term] = symbol
        if isinstance(symbol, Constructor):
            if isinstance(sort, Sort) and sort.family is symbol.family:
                return self.tasks(term.arguments, symbol.field_sorts(sort), symbol)
        elif is_pattern and not (symbol is NEGATE and isinstance(term.arguments[0], Number)):
            message = f"`{term.span.excerpt()}` is a call, and cannot stand in a pattern"
            hint = (
                "a pattern has only constructors and variables: put a variable here, and test it in a guard"
            )
            if not term.arguments:
                hint = f"`{term.name}` has equations; if a variable is meant, give it another name"
            self.report(error("pattern", term.span, message, hint=hint))
            return []
        sorts = [*outputs_of(symbol), *symbol.inputs]
        result, *inputs = sorts if symbol in self.inferred else instantiate(sorts)
        if not self.require(term, result, sort, context) and isinstance(symbol, Primitive):
            return self.tasks(term.arguments, None, None)
        return self.tasks(term.arguments, inputs, symbol)

    def check_list(self, term: ListTerm, sort: AnySort, context: Symbol | None) -> list[Task]:
        if not (isinstance(sort, Sort) and sort.family is LIST):
            wanted, sort = sort, Sort(LIST, (Unknown("a"),))
            self.require(term, sort, wanted, context)
        tail: list[Task] = [(term.tail, sort, None)] if term.tail else []
        return tail + self.tasks(term.items, sort.arguments * len(term.items), None)

    def check_numeral(self, numeral: Number, sort: AnySort, context: Symbol | None) -> None:
        if isinstance(sort, Sort):
            name = decimal(numeral.value)
            for constructor in sort.family.constructors:
                if constructor.name == name:
                    self.meanings[numeral] = constructor
                    return
            if (counting := sort.family.counting) and counting[0].name == "0":
                self.meanings[numeral] = Numeral(*counting, numeral.value)
                return
        self.require(numeral, INT, sort, context)

    def require(self, term: Term, found: AnySort, wanted: AnySort, context: Symbol | None) -> bool:
        if found is wanted or unify(found, wanted):
            return True
        found, wanted = resolved(found), resolved(wanted)
        text = f"`{term.span.excerpt(40)}`"
        message = f"{text} has the sort {sort_text(found)}, but {sort_text(wanted)} is needed here"
        if isinstance(found, Unknown) or isinstance(wanted, Unknown):
            message = f"the sort of {text} would have to contain itself"
        reasons = (f"by {_signature(context)}" if context else None, _conversion_hint(term, found, wanted))
        hint = _hint(term, found, wanted) or "; ".join(filter(None, reasons)) or None
        symbol = self.meanings.get(term)
        if (
            isinstance(term, Application)
            and not term.arguments
            and isinstance(symbol, Constructor | Function)
        ):
            origin = f"declared at {symbol.span}" if symbol.span else "built in"
            is_own = self.scope.symbols.is_own(term.name)
            reasons = (f"`{term.name}` is not a variable, but a constant {origin}", hint if is_own else None)
            hint = "; ".join(filter(None, reasons))
        self.report(error("sort", term.span, message, hint=hint))
        return False


def _hint(term: Term, found: AnySort, wanted: AnySort) -> str | None:
    for sort in (found, wanted):
        if type(sort) is SortVariable:
            if len(sort.name) > 2:
                meant = sort_meant(sort.name)
                return f"`{sort.name}` is in lower case, so it is a variable: is `{meant}` meant?"
            return f"the declaration promises that `{sort.name}` may be any sort"
    if not (isinstance(found, Sort) and isinstance(wanted, Sort)):
        return None
    if found.family.name == wanted.family.name and found.family is not wanted.family:
        places = [str(each.family.span or "built in") for each in (found, wanted)]
        return f"two sorts have this name: {places[0]} and {places[1]}"
    if isinstance(term, Number) and any(each.name == "0" for each in wanted.family.constructors):
        names = ", ".join(each.name for each in wanted.family.constructors[:8])
        return f"numerals need a sort of just `0` and a successor, but its constructors are {names}"
    if isinstance(term, Application) and term.name == "+" and wanted.family is LIST:
        return "lists and strings are joined with `++`"
    if (
        isinstance(term, Quoted)
        and CHAR in (found, wanted)
        and STRING.family in (found.family, wanted.family)
    ):
        return "a character is written 'c', and a string \"c\""
    return None


def _conversion_hint(term: Term, found: AnySort, wanted: AnySort) -> str | None:
    """For what other languages convert silently."""
    if not (isinstance(found, Sort) and isinstance(wanted, Sort)):
        return None
    if isinstance(term, Application) and term.name == "*" and wanted.family is LIST:
        return "to repeat, `import lists` has `replicate(n, x)` and `concat`"
    if found.family.name == "MAYBE" and wanted.family is not found.family and isinstance(term, Application):
        return "it may be `nothing`: match `just(value)` in a guard, or use `or_else` or `from_just`"
    if wanted is BOOL and (found.family is LIST or found is INT):
        return f"only a BOOL is true or false: compare it, as in `... != {'0' if found is INT else '[]'}`"
    if is_string(wanted) and found is INT:
        return "`import strings` has `show_int`, which gives a number's text"
    if is_string(wanted) and found is CHAR and not isinstance(term, Quoted):
        return f"a string of one character is `[{term.span.excerpt(30)}]`"
    return None
