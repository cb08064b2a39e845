"""What the parser builds for each rule of `fpl.lark`: a method a rule, called as the rule is reduced."""

import re
from collections.abc import Callable
from math import gcd
from typing import Any, NamedTuple

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.flat.graph import Rational
from fpl.core.literals import ESCAPE, decimal, escaped_character, integer
from fpl.core.sorts import ARROW
from fpl.core.surface.modules import (
    AliasDeclaration,
    DataDeclaration,
    Declaration,
    Equation,
    Formula,
    Import,
    PredicateDeclaration,
    SortTerm,
    WrittenClause,
    WrittenLaw,
)
from fpl.core.surface.terms import (
    Abstraction,
    Application,
    Conditional,
    Connective,
    FieldAccess,
    ListTerm,
    Logical,
    NamedField,
    Number,
    Quoted,
    Record,
    Section,
    Term,
    ValueCall,
)
from fpl.syntax.operators import CONDITIONAL_LEVEL, INFIX, PREFIX_LEVELS
from fpl.syntax.tokens import Token

Children = list[Any]
NEGATIVE_BOUND = "to compare with a negative number, leave a space: `x < -1`"


def refusal(span: Span, message: str, hint: str | None = None) -> CheckError:
    return CheckError([error("syntax", span, message, hint=hint)])


class _Nothing(tuple[SortTerm, ...]):
    """The product `()`, which keeps its place for an error."""

    span: Span

    def __new__(cls, span: Span) -> "_Nothing":
        product = super().__new__(cls)
        product.span = span
        return product


class _Base(NamedTuple):
    """`..term`, among the arguments of a record."""

    term: Term
    span: Span


class _Pending(NamedTuple):
    """An operator, an `if ... then ... else` or a `parameters =>`, that waits for its last operand."""

    token: Token
    level: int
    operands: tuple[Term, ...]

    def complete(self, last: Term) -> Term:
        if self.token.type == "IF":
            return Conditional(self.operands[0], self.operands[1], last, self.token.span.to(last.span))
        if self.token.type == "GIVES":
            (written,) = self.operands
            are_several = isinstance(written, Logical) and written.operator == "," and written.brackets == 1
            parameters = written.parts if isinstance(written, Logical) and are_several else [written]
            return Abstraction(parameters, last, written.span.to(last.span))
        first = self.operands[0].span if self.operands else self.token.span
        return Application(self.token.text, (*self.operands, last), first.to(last.span))


class Builder:
    """Has no state, so one parser serves every thread. A fault raises `CheckError`."""

    def goal(self, children: Children) -> list[Formula]:
        return children

    def import_(self, children: Children) -> Import:
        name = children[1]
        is_file = name.type == "STRING"
        qualifier = _declared_name(children[3]) if len(children) > 2 else None
        return Import(_unescaped(name) if is_file else name.text, is_file, name.span, qualifier)

    def private(self, children: Children) -> Any:
        return children[1]._replace(is_private=True)

    def data(self, children: Children) -> DataDeclaration:
        sort = _declared_sort(children[1])
        constructors = [each for each in children[2:] if isinstance(each, Declaration)]
        return DataDeclaration(sort, tuple(each._replace(outputs=(sort,)) for each in constructors))

    def constructor(self, children: Children) -> Declaration:
        name, fields = children[0], children[2:-1]
        named = [each for each in fields if not isinstance(each, SortTerm)]
        if 0 < len(named) < len(fields):
            bare = next(each for each in fields if isinstance(each, SortTerm))
            raise refusal(
                bare.span, "this field has no name", "a constructor names all of its fields, or none"
            )
        sorts = tuple(sort for _, sort in named) or tuple(fields)
        names = tuple((_declared_name(token), token.span) for token, _ in named)
        return Declaration(_declared_name(name), sorts, (), name.span, fields=names)

    def named_sort(self, children: Children) -> tuple[Token, SortTerm]:
        return children[0], children[1]

    def alias(self, children: Children) -> AliasDeclaration:
        return AliasDeclaration(_declared_sort(children[1]), children[2])

    def declaration(self, children: Children) -> Declaration:
        name, inputs, outputs = children
        return Declaration(_declared_name(name), inputs or (), outputs, name.span)

    def extern(self, children: Children) -> Declaration:
        return self.declaration(children[1:])._replace(is_extern=True)

    def law(self, children: Children) -> WrittenLaw:
        return WrittenLaw(children[1].text, children[2], children[1].span)

    def product(self, children: Children) -> tuple[SortTerm, ...]:
        sorts: list[SortTerm] = []
        wants_sort = True
        for child in children:
            word = child.name if isinstance(child, SortTerm) else child.text
            if word in ("x", "×", "*") and not wants_sort and not getattr(child, "arguments", ()):
                wants_sort = True
            elif isinstance(child, Token) or (word == "x" and len(children) > 1):
                raise refusal(child.span, f"expected a sort, found `{word}`")
            elif wants_sort:
                sorts.append(child)
                wants_sort = False
            elif word[0] == "x" and word[1:2].isupper():  # LIST(a)xINT
                sorts.append(child._replace(name=word[1:]))
            else:
                hint = "write `A x B` for two sorts, and `LIST(a)` for a sort with an argument"
                raise refusal(child.span, f"expected `x` before `{word}`", hint)
        if wants_sort:
            raise refusal(children[-1].span, "expected a sort after this")
        return tuple(sorts)

    def empty_product(self, children: Children) -> Any:
        return _Nothing(children[0].span.to(children[1].span))

    def sort(self, children: Children) -> SortTerm:
        return SortTerm(children[0].text, tuple(children[2:-1]), children[0].span.to(children[-1].span))

    def bracketed_sorts(self, children: Children) -> SortTerm:
        sorts, span = tuple(children[1:-1]), children[0].span.to(children[-1].span)
        return SortTerm(",", sorts, span) if len(sorts) > 1 else sorts[0]._replace(span=span)

    def inner_sort(self, children: Children) -> SortTerm:
        """A sort within brackets, where that of a function needs none of its own."""
        for product in children:
            if not product:
                raise refusal(
                    product.span, "expected a sort", "a function that is a value has arguments and a result"
                )
        *inputs, result = (sort for product in children for sort in product)
        if len(children[-1]) > 1:
            hint = "write `(A, B)` for a tuple, and separate a constructor's fields with commas"
            raise refusal(children[-1][0].span.to(result.span), "expected one sort, found a product", hint)
        return SortTerm(ARROW, (*inputs, result), inputs[0].span.to(result.span)) if inputs else result

    def predicate(self, children: Children) -> PredicateDeclaration:
        return PredicateDeclaration(
            _declared_name(children[1]), children[2] if len(children) > 2 else (), children[1].span
        )

    def named_predicate(self, children: Children) -> PredicateDeclaration:
        name, sorts, _, span, *_ = declaration = self.constructor(children[1:])
        if not declaration.fields:
            hint = f"write `pred {name}: SORT x SORT`, or with names, `pred {name}(a: SORT, b: SORT)`"
            raise refusal(children[2].span, "expected `:` and the predicate's sorts", hint)
        return PredicateDeclaration(name, sorts, span, fields=declaration.fields)

    def stored_predicate(self, children: Children) -> PredicateDeclaration:
        predicate: PredicateDeclaration = children[1]
        return predicate._replace(kind="table" if children[0].type == "TABLE" else "facts")

    def clause(self, children: Children) -> WrittenClause:
        header, neck, body = children
        if not (head := _head_of(header)):
            hint = (
                "an equation is written `header, guards <- invocations`, and a clause `name(terms) :- goal`"
            )
            raise refusal(neck.span, "`:-` follows the head of a clause, and this is not one", hint)
        return WrittenClause(head, body, header.span.to(body.span))

    def query(self, children: Children) -> Term:
        goal: Term = children[0]
        return goal

    def implication(self, children: Children) -> Term:
        return _connected("->", children)

    def disjunction(self, children: Children) -> Term:
        return _connected(";", children)

    def conjunction(self, children: Children) -> Term:
        return _connected(",", children)

    def conjunct(self, children: Children) -> Term:
        formula: Formula = children[0]
        if formula.relation is not None:
            call = Application(formula.relation, formula.inputs, formula.span)
            return Logical("relation", [call, *formula.outputs], formula.span)
        if not formula.outputs:
            return formula.inputs[0]
        match formula.inputs[0]:
            case Application("not", [operand], span) if span.end == operand.span.end and span.text[0] != "(":
                # `not x = y` negates the whole invocation.
                return Application("not", [_connected("=", [operand, *formula.outputs])], formula.span)
        return _connected("=", [*formula.inputs, *formula.outputs])

    def comprehension(self, children: Children) -> Term:
        opening, term, _, goal, closing = children
        return Logical("for", [term, goal], opening.span.to(closing.span))

    def quantified(self, children: Children) -> Term:
        quantifier, *names, _, body, closing = children
        variables = [Application(each.text, (), each.span) for each in names]
        return Logical(quantifier.text, [*variables, body], quantifier.span.to(closing.span))

    def equation(self, children: Children) -> Equation | WrittenClause:
        header, *rest = children
        if not rest and (head := _head_of(header)):
            return WrittenClause(head, None, header.span)
        marks = [each.type if isinstance(each, Token) else None for each in rest]
        arrow = marks.index("BACK_ARROW") if "BACK_ARROW" in marks else len(rest)
        for first in rest[arrow + 1 : arrow + 2]:
            if (
                first.span.start == rest[arrow].span.end
                and first.span.text[0].isdigit()
                and not first.outputs
            ):
                raise refusal(
                    rest[arrow].span, "this is read as the arrow before a right part", NEGATIVE_BOUND
                )
        name, patterns = _defined_by(header)
        return Equation(
            name,
            patterns,
            header.outputs,
            is_relational=header.relation is not None,
            guards=[each for each in rest[:arrow] if isinstance(each, Formula)],
            otherwise="OTHERWISE" in marks,
            right_part=rest[arrow + 1 :],
            header_span=header.span,
            span=header.span.to(children[-1].span),
        )

    def formula(self, children: Children) -> Formula:
        return Formula(None, children[:1], children[1:], children[0].span.to(children[-1].span))

    def relation(self, children: Children) -> Formula:
        name, _, _, inputs, _, outputs, close = children
        return Formula(name.text, inputs or (), outputs or (), name.span.to(close.span))

    def relation_without_outputs(self, children: Children) -> Formula:
        return self.relation([*children[:4], None, None, children[4]])

    def relation_without_inputs(self, children: Children) -> Formula:
        return self.relation([*children[:2], None, None, *children[2:]])

    def terms(self, children: Children) -> list[Term]:
        return children

    def term(self, children: Children) -> Term:
        """Group a chain of operands and operators by precedence."""
        pending: list[_Pending] = []
        operand = children[0]
        for child in children:
            if isinstance(child, _Pending):
                pending.append(child)
            elif not isinstance(child, Token):
                operand = child
            elif child.type == "PREFIX":
                pending.append(_Pending(child, PREFIX_LEVELS[child.text], ()))
            elif child.type == "GIVES":
                pending.append(_Pending(child, CONDITIONAL_LEVEL, (operand,)))
            else:
                level, groups_to = INFIX[child.text]
                while pending and pending[-1].level >= level + (groups_to != "left"):
                    operand = pending.pop().complete(operand)
                if groups_to == "neither" and pending and pending[-1].level == level:
                    raise refusal(child.span, "comparisons do not chain", "write `a < b && b < c`")
                pending.append(_Pending(child, level, (operand,)))
        while pending:
            operand = pending.pop().complete(operand)
        whole: Term = operand
        return whole

    def if_then(self, children: Children) -> _Pending:
        return _Pending(children[0], CONDITIONAL_LEVEL, (children[1], children[3]))

    def name(self, children: Children) -> Term:
        return Application(children[0].text, (), children[0].span)

    def arguments(self, children: Children) -> Children:
        return children

    def named_field(self, children: Children) -> NamedField:
        return NamedField(children[0].text, children[1], children[0].span)

    def base(self, children: Children) -> _Base:
        return _Base(children[1], children[0].span)

    def application(self, children: Children) -> Term:
        name, _, arguments, close = children
        span = name.span.to(close.span)
        if not any(isinstance(each, tuple) for each in arguments):
            return Application(name.text, arguments, span)
        base = arguments.pop(0).term if isinstance(arguments[0], _Base) else None
        for each in arguments:
            if isinstance(each, _Base):
                raise refusal(
                    each.span, "the record that is changed comes first", "write `c(..record, field: value)`"
                )
            if not isinstance(each, NamedField):
                hint = "give all the arguments by name, or all by position; a list is written `[head | tail]`"
                raise refusal(each.span, "this argument has no name, but another has", hint)
        return Record(name.text, base, arguments, span)

    def value_call(self, children: Children) -> Term:
        function, _, arguments, close = children
        return _inside_minus(function, lambda inner: ValueCall(inner, arguments, inner.span.to(close.span)))

    def field_access(self, children: Children) -> Term:
        record, (_, text, span) = children
        place = span._replace(start=span.start + 1)
        return _inside_minus(record, lambda inner: FieldAccess(inner, text[1:], place, inner.span.to(span)))

    def section(self, children: Children) -> Term:
        return Section(children[1].text, children[0].span.to(children[2].span))

    def number(self, children: Children) -> Term:
        whole, _, fraction = children[0].text.partition(".")
        if not fraction:
            return Number(integer(whole), children[0].span)
        numerator, denominator = integer(whole + fraction), 10 ** len(fraction)
        common = gcd(numerator, denominator)
        return Number(Rational(numerator // common, denominator // common), children[0].span)

    def quoted(self, children: Children) -> Term:
        token = children[0]
        text = _unescaped(token)
        if token.type == "CHARACTER" and len(text) != 1:
            raise refusal(token.span, "single quotes hold one character", 'a string is written "like this"')
        return Quoted(text, token.type == "CHARACTER", token.span)

    def empty_list(self, children: Children) -> Term:
        return ListTerm((), None, children[0].span.to(children[1].span))

    def list_term(self, children: Children) -> Term:
        opening, items, _, tail, closing = children
        return ListTerm(items, tail, opening.span.to(closing.span))

    def bracketed(self, children: Children) -> Term:
        term: Term = children[1]
        term.span = children[0].span.to(children[2].span)
        if isinstance(term, Logical):
            term.brackets += 1
        return term


def _inside_minus(term: Term, extend: Callable[[Term], Term]) -> Term:
    """A field or call binds more tightly than `-`, also in `-(a).b`, whose `-(a)` has been read as a call."""
    is_bare = term.span.source.text.startswith("-", term.span.start)
    if not (is_bare and isinstance(term, Application) and len(term.arguments) == 1):
        return extend(term)
    (operand,) = term.arguments
    operand.span = term.span._replace(start=term.span.source.text.index("(", term.span.start))
    operand = extend(operand)
    return Application(term.name, [operand], term.span.to(operand.span))


def _declared_name(token: Token) -> str:
    """`007` declares the constant that `7` means."""
    if "." in token.text:
        raise refusal(token.span, "a name that is declared has no dot in it")
    return decimal(integer(token.text)) if token.text[0] in "0123456789" else token.text


def _declared_sort(sort: SortTerm) -> SortTerm:
    if sort.name in (",", ARROW) or "." in sort.name:
        raise refusal(sort.span, "expected the name of a new sort")
    return sort


def _connected(operator: Connective, parts: Children) -> Term:
    return Logical(operator, parts, parts[0].span.to(parts[-1].span))


def _head_of(header: Formula) -> Application | None:
    """The head of a clause, if the formula is one."""
    term = header.inputs[0] if header.relation is None and not header.outputs else None
    return term if isinstance(term, Application) and term.name not in INFIX else None


def _defined_by(header: Formula) -> tuple[str, list[Term]]:
    if header.relation is not None:
        return header.relation, list(header.inputs)
    left = header.inputs[0]
    if not header.outputs:
        hint = (
            "an equation is `f(patterns) = result, guards` or `r(in: patterns; out: results), guards`,"
            " and a clause `p(terms) :- goal`"
        )
        if isinstance(left, Application) and left.name == "==":
            hint = "`==` compares; an equation is written with `=`"
        raise refusal(header.span, "expected `=` and a result after this", hint)
    if not isinstance(left, Application):
        raise refusal(left.span, "an equation starts with the symbol that it defines")
    if "." in left.name:
        hint = "a symbol is defined where it is declared; to change a field, write `c(..r, field: 1)`"
        raise refusal(left.span, "a symbol that is being defined has no dot in its name", hint)
    return left.name, list(left.arguments)


def _unescaped(token: Token) -> str:
    if token.text.isascii() and "\\" not in token.text:
        return token.text[1:-1]

    def meaning(escape: re.Match[str]) -> str:
        if character := escaped_character(escape):
            return character
        start = token.span.start + 1
        span = Span(token.span.source, start + escape.start(), start + escape.end())
        hint = r"the escapes are \n \t \r \\ \" \' and \u{e9}, a code point in hexadecimal"
        raise refusal(span, f"`{escape[0]}` is not a character", hint)

    if re.search("[\ud800-\udfff]", token.text):  # bytes of a command line that could not be decoded
        raise refusal(token.span, "this is not valid UTF-8")
    return ESCAPE.sub(meaning, token.text[1:-1])
