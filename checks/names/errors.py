"""The wording of each error that resolution finds: a function for each."""

from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.base.source import Span
from fpl.checks.names.foreign_names import arity_hint, foreign_name_hint
from fpl.checks.names.scope import Scope
from fpl.core.builtins import TUPLES, Primitive
from fpl.core.notation import declaration_text
from fpl.core.sorted.terms import Symbol, is_relation, outputs_of
from fpl.core.sorts import Constructor, Function, Predicate, Sort
from fpl.core.surface.modules import Formula, WrittenClause, WrittenLaw
from fpl.core.surface.terms import Application, Logical, Term

_MISPLACED = {
    ";": ("a disjunction of goals is not a term", "between `BOOL` terms write `||`"),
    "=": ("an invocation is not a term", "compare with `==`"),
    "relation": ("a relation is not invoked inside a term", "invoke it after `<-`, and use its outputs here"),
    "->": (
        "`->` stands only directly inside `forall`",
        "a function is written `x => term`; there is no if-then-else on goals:"
        " write `(c, a ; not c, b)`, or use `if c then a else b` in a term",
    ),
}


def _declarations(*symbols: Symbol) -> list[Label]:
    written = (each for each in symbols if not isinstance(each, Primitive))
    return [Label(each.span, f"`{each.name}` is declared here") for each in written if each.span]


def _listed(terms: Sequence[Term]) -> str:
    return ", ".join(each.span.excerpt(30) for each in terms[:8])


# Names


def undeclared(name: str, span: Span, scope: Scope) -> Diagnostic:
    place = Span(span.source, span.start, span.start + len(name)) if span.text.startswith(name) else span
    if private := scope.symbols.withheld.get(name):
        return error("undeclared", place, f"`{name}` is private to its file", *_declarations(private))
    near = closest(name, (each for each, meaning in scope.symbols.meanings.items() if meaning.inputs))
    hint = f"did you mean `{near}`?" if near else f"declare it: `{name}: SORT x ... -> SORT`"
    hint = foreign_name_hint(name, scope) or hint
    if "." in name:
        near = closest(name, (each for each in scope.symbols.meanings if "." in each))
        hint = f"did you mean `{near}`?" if near else "the module has no such name"
    return error("undeclared", place, f"`{name}` is not declared", hint=hint)


def ambiguous(span: Span, symbol: Symbol, rival: Symbol) -> Diagnostic:
    hint = "rename one, or declare your own, which hides both"
    return error(
        "import", span, f"two imports declare `{symbol.name}`", *_declarations(symbol, rival), hint=hint
    )


def not_a_predicate(clause: WrittenClause, scope: Scope) -> Diagnostic:
    name, arguments, span = clause.head.name, clause.head.arguments, clause.head.span
    symbol = scope.symbol(name, len(arguments))
    if isinstance(symbol, Function) and scope.symbols.is_own(name):
        hint = "an equation is written `name(patterns) = result, guards <- invocations`"
        return error(
            "syntax", clause.span, f"`{name}` is not a predicate, so expected `=` and a result", hint=hint
        )
    if isinstance(symbol, Predicate):
        hint = f"a predicate's clauses are all in one file: to hide it, declare your own `pred {name}: ...`"
        return error("undeclared", span, f"`{name}` is imported, so it takes no more clauses", hint=hint)
    predicates = (key for key, each in scope.symbols.meanings.items() if isinstance(each, Predicate))
    sorts = " x ".join(["SORT"] * len(arguments)) or "()"
    hint = f"declare it, `pred {name}: {sorts}`; or, for an equation, add `=` and a result"
    if near := closest(name, predicates, 0.8):
        hint = f"did you mean `{near}`? If not, {hint}"
    return error("undeclared", span, f"`{name}` has a clause, but is not declared as a predicate", hint=hint)


def duplicate_law(law: WrittenLaw, first: Span) -> Diagnostic:
    return error("duplicate", law.span, f"there are two laws named `{law.name}`", Label(first, "first here"))


def blank_in_law(span: Span) -> Diagnostic:
    return error("syntax", span, "a law's variables need names", hint="replace `_` by one")


def not_in_query(name: str, span: Span) -> Diagnostic:
    return error("undeclared", span, f"`{name}` is given, but is not a variable of the query")


# A symbol that is not written as it is declared


def _wrong_form(symbol: Symbol, span: Span, message: str, hint: str | None) -> Diagnostic:
    hint = hint or f"its sort is `{declaration_text(symbol)}`"
    return error("sort", span, message, *_declarations(symbol), hint=hint)


def miswritten(symbol: Symbol, arguments: Sequence[Term], span: Span) -> Diagnostic:
    """A relation that is written like a function or a predicate of Prolog, or the other way round."""
    name, count, wanted = symbol.name, len(symbol.inputs), len(outputs_of(symbol))
    kind, start = "relation", f"{name}(in: {_listed(arguments[:count])}; out:"
    if not (isinstance(symbol, Function) and symbol.bundle):
        kind = {Constructor: "constructor", Predicate: "predicate"}.get(type(symbol), "function")
        hint = f"write `{name}(...) = result`"
    elif len(arguments) == count + wanted:
        hint = f"write `{start} {_listed(arguments[count:])})`"
    elif len(arguments) == count:
        names = ", ".join(f"r{each + 1}" for each in range(wanted))
        hint = f"write `{start} {names})`, as a header or an invocation: it cannot stand inside a term"
    else:
        hint = f"write `{name}(in: ...; out: ...)`"
    return _wrong_form(symbol, span, f"`{name}` is a {kind}, but is not written as one here", hint)


def wrong_inputs(
    symbol: Symbol, inputs: Sequence[Term], span: Span, is_test: bool, is_own: bool, is_pattern: bool
) -> Diagnostic:
    """`is_test`: the call stands alone as an invocation, as one does in Prolog."""
    is_function = isinstance(symbol, Function)
    wants = counted(len(symbol.inputs), "input" if getattr(symbol, "bundle", None) else "argument")
    hint = None if is_own else arity_hint(symbol.name, len(inputs))
    if inputs and len(inputs) < len(symbol.inputs) and not hint:
        hint = f"its sort is `{declaration_text(symbol)}`"
        if not (is_test or is_pattern or is_relation(symbol)):
            later = ", ".join(f"v{each + 1}" for each in range(len(symbol.inputs) - len(inputs)))
            function = (
                f"{f'({later})' if ',' in later else later} => {symbol.name}({_listed(inputs)}, {later})"
            )
            hint += f"; to leave an argument for later, write `{function}`"
    if _takes_tuple(symbol, len(inputs)):
        hint = "it is declared with one tuple; separate inputs are declared as in `f: INT x INT -> INT`"
    if is_function and is_test and len(inputs) == len(symbol.inputs) + 1:
        call = f"{symbol.name}({_listed(inputs[:-1])}) = {_listed(inputs[-1:])}"
        hint = f"a function's result follows `=`: write `{call}`"
    return _wrong_form(
        symbol, span, f"`{symbol.name}` takes {wants}, but is given {len(inputs) or 'none'}", hint
    )


def _takes_tuple(symbol: Symbol, size: int) -> bool:
    sort = symbol.inputs[0] if len(symbol.inputs) == 1 else None
    return size in TUPLES and isinstance(sort, Sort) and sort.family is TUPLES[size].family


def wrong_outputs(symbol: Symbol, outputs: int | None, span: Span) -> Diagnostic:
    name, wanted = symbol.name, counted(len(outputs_of(symbol)), "output")
    hint = f"that makes it a relation: write `{name}(in: ...; out: ...)`" if outputs is None else None
    message = f"`{name}` has {wanted}, but is written with {1 if outputs is None else outputs}"
    return _wrong_form(symbol, span, message, hint)


def not_a_value(symbol: Symbol, span: Span) -> Diagnostic:
    hint = "write a function that invokes it, and pass that"
    return _wrong_form(symbol, span, f"`{symbol.name}` is a relation, and relations are not values", hint)


# Records and tuples


def not_a_record(symbol: Symbol, span: Span) -> Diagnostic:
    hint = f"give the arguments by position: its sort is `{declaration_text(symbol)}`"
    return _wrong_form(symbol, span, f"`{symbol.name}` has no named fields", hint)


def no_such_field(constructor: Constructor, name: str, span: Span) -> Diagnostic:
    near = closest(name, constructor.field_names)
    hint = f"did you mean `{near}`?" if near else f"its fields are {', '.join(constructor.field_names)}"
    return _wrong_form(constructor, span, f"`{constructor.name}` has no field `{name}`", hint)


def repeated_field(name: str, span: Span, first: Span) -> Diagnostic:
    return error("duplicate", span, f"the field `{name}` is named twice", Label(first, "first here"))


def missing_fields(constructor: Constructor, names: Sequence[str], span: Span) -> Diagnostic:
    message = f"this `{constructor.name}` lacks {', '.join(f'`{each}`' for each in names)}"
    hint = f"give every field, or take the others from a record: `{constructor.name}(..record, field: value)`"
    return _wrong_form(constructor, span, message, hint)


def large_tuple(span: Span) -> Diagnostic:
    hint = "use a record: `data NAME = name(field: SORT, ...)`"
    return error("syntax", span, "a tuple has two parts or three", hint=hint)


# What cannot stand in a pattern


class Output(NamedTuple):
    """The pattern is the right side of this `term = pattern`, which may have been written backwards."""

    formula: Formula
    is_term_a_variable: bool

    def hint(self) -> str:
        if not self.is_term_a_variable:
            return "to compare two terms, write `==`"
        reversal = reversal_hint(self.formula.inputs[0].span, self.formula.outputs[0].span)
        return f"{reversal}, or compare with `==`"


def reversal_hint(left: Span, right: Span) -> str:
    return f"data flows from left to right: write `{right.excerpt()} = {left.excerpt()}`"


def call_in_pattern(call: Application, output: Output | None) -> Diagnostic:
    hint = "a pattern has only constructors and variables: put a variable here, and test it in a guard"
    if not call.arguments:
        hint = f"`{call.name}` has equations; if a variable is meant, give it another name"
    message = f"`{call.span.excerpt()}` is a call, and cannot stand in a pattern"
    return error("pattern", call.span, message, hint=output.hint() if output else hint)


def not_in_pattern(what: str, span: Span, output: Output | None) -> Diagnostic:
    return error("pattern", span, f"{what} cannot stand in a pattern", hint=output.hint() if output else None)


def goal_in_pattern(span: Span, output: Output | None) -> Diagnostic:
    hint = output.hint() if output else "test it in a guard"
    return error("pattern", span, "a goal cannot stand in a pattern", hint=hint)


# First-order goals


def misplaced_goal(goal: Logical) -> Diagnostic:
    message, hint = _MISPLACED[goal.operator]
    return error("syntax", goal.span, message, hint=hint)


def forall_without_implication(body: Span) -> Diagnostic:
    hint = "say where the values come from: `forall x (member(x, list) -> x > 0)`"
    return error("syntax", body, "the body of a `forall` is `goal -> goal`", hint=hint)


def quantified_constant(name: Span) -> Diagnostic:
    message = f"`{name.text}` is a constant, so it cannot be quantified"
    return error("syntax", name, message, hint="give the variable another name")


def too_deep(span: Span, depth: int) -> Diagnostic:
    return error("limit", span, f"goals may nest at most {depth} deep")
