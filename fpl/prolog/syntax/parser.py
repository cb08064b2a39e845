"""Terms from tokens, by operator precedence, with a stack in place of recursion.

The parser is either looking for an operand, or has one and looks at what follows. Whatever still waits
for an operand is on the stack. In `f(a + b * c)`, when `c` has been read, the stack holds `f(`, `a +`
and `b *`. The `)` is no operator, so `b * c` and then `a + b * c` are built, and `f(` takes the result.

As in SWI-Prolog, an argument may have any priority, and an operator may stand as an atom unbracketed.
The parser knows nothing of clauses. Another dialect gives it other tokens and operators, and overrides
`operand` for forms of its own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.clauses import Compound, Term, Variable, list_term
from fpl.prolog.syntax.errors import CLOSERS, lacks_full_stop, missing_operand, missing_operator
from fpl.prolog.syntax.operators import TERM_PRIORITY, Binding, Operators
from fpl.prolog.syntax.tokens import Token

_OPERAND_STARTS = frozenset(("name", "quoted", "variable", "number", "string", "codes", "(", "[", "{"))
_OPERATOR_KINDS = frozenset(("name", "quoted", ",", "|"))
# DEC-10 Prolog's `:- mode p(+).` needs an operator that later systems lack. It holds only in a directive.
_MODE = Binding(1150, 0, 1149)


class Operand(NamedTuple):
    """`start` and `end` take in any parentheses."""

    term: Term
    start: int
    end: int
    priority: int = 0


class Sentence(NamedTuple):
    """A term up to its full stop. `singletons` are the named variables that occur in it once."""

    term: Term
    span: Span
    singletons: list[Variable]


@dataclass(slots=True)
class _Waiting:
    """An operator or a bracket, and the terms it has so far. The next may have a priority up to `limit`.

    `kind` is operator, arguments, items, tail, `(`, `{` or sentence. An operator inherits `separators`,
    the marks that are not operators here, from the bracket around it.
    """

    kind: str
    token: Token
    start: int
    terms: list[Term]
    separators: tuple[str, ...] = ()
    limit: int = TERM_PRIORITY
    priority: int = 0
    name: str = ""


class Parser:
    """`operators` and `double_quotes` may be changed between two sentences."""

    def __init__(self, source: Source, tokens: Iterable[Token], operators: Operators) -> None:
        self.source = source
        self.operators = operators
        self.double_quotes = "codes"
        self.diagnostics: list[Diagnostic] = []
        self.tokens = list(tokens)
        self.position = 0
        self._stack: list[_Waiting] = []
        self._variables: dict[str, Variable] = {}
        self._repeated: set[str] = set()

    def sentences(self, *, needs_last_stop: bool = True) -> Iterator[Sentence]:
        """Those that can be read. Each of the others adds to `diagnostics`."""
        while self.tokens[self.position].kind != "end":
            try:
                yield self._sentence(needs_last_stop)
            except CheckError as fault:
                self.diagnostics += fault.diagnostics
                self._skip_sentence()

    def _skip_sentence(self) -> None:
        while (token := self.tokens[self.position]).kind != "end":
            self.position += 1
            if token.kind == "stop":
                return
            if token.fault and token.fault not in self.diagnostics[-1:]:
                self.diagnostics.append(token.fault)

    def _sentence(self, needs_last_stop: bool) -> Sentence:
        first = self.tokens[self.position]
        self._stack = [_Waiting("sentence", first, first.start, [])]
        self._variables, self._repeated = {}, set()
        operand = None
        while True:
            if operand is None:
                operand = self.operand()
                continue
            token, waiting = self.tokens[self.position], self._stack[-1]
            if token.kind in _OPERATOR_KINDS and token.kind not in waiting.separators:
                if self._takes_infix(token, operand):
                    operand = None
                    continue
                postfix = self.operators.postfix.get(token.text)
                if postfix and postfix.priority <= waiting.limit and operand.priority <= postfix.left:
                    self.position += 1
                    operand = self._built(token.text, [operand.term], operand.start, token.end)
                    operand = operand._replace(priority=postfix.priority)
                    continue
            if waiting.kind == "operator":
                self._stack.pop()
                term = Compound(
                    waiting.name,
                    (*waiting.terms, operand.term),
                    Span(self.source, waiting.start, operand.end),
                )
                operand = Operand(term, waiting.start, operand.end, waiting.priority)
            elif waiting.kind != "sentence":
                operand = self._within_bracket(token, operand)
            else:
                self._full_stop(token, needs_last_stop)
                once = [each for name, each in self._variables.items() if name not in self._repeated]
                return Sentence(operand.term, Span(self.source, operand.start, operand.end), once)

    def _full_stop(self, token: Token, needs_last_stop: bool) -> None:
        if token.kind == "stop":
            self.position += 1
        elif token.kind != "end" or needs_last_stop:
            previous = self.tokens[self.position - 1]
            fault = missing_operator(self.source, previous, token, None, self.operators)
            if not lacks_full_stop(self.source, token, self.operators):
                raise CheckError([fault])
            self.diagnostics.append(fault)

    def operand(self) -> Operand | None:
        """Read a whole operand, or else open a bracket or prefix operator and return None."""
        token = self.tokens[self.position]
        kind, text, start, end = token[:4]
        if kind not in _OPERAND_STARTS:
            previous = self.tokens[self.position - 1] if self.position else None
            raise CheckError([missing_operand(self.source, previous, token)])
        self.position += 1
        if kind == "number":
            return Operand(token.number, start, end)
        if kind == "variable":
            return Operand(self._variable(token), start, end)
        if kind in ("name", "quoted"):
            return self._named(token)
        if kind in ("string", "codes"):
            return self._text(token)
        following = self.tokens[self.position]
        if kind != "(" and following.kind == CLOSERS[kind]:
            self.position += 1
            return self._named(Token("quoted", text + following.text, start, following.end))
        if kind == "[":
            self._stack.append(_Waiting("items", token, start, [], (",", "|")))
        else:
            self._stack.append(_Waiting(kind, token, start, []))
        return None

    def _variable(self, token: Token) -> Variable:
        if token.text in self._variables:
            self._repeated.add(token.text)
            return self._variables[token.text]
        variable = Variable(token.text, Span(self.source, token.start, token.end))
        if token.text != "_":
            self._variables[token.text] = variable
        return variable

    def _text(self, token: Token) -> Operand:
        span = Span(self.source, token.start, token.end)
        meaning = self.double_quotes if token.kind == "string" else "codes"
        if meaning == "atom":
            return self._built(token.text, [], token.start, token.end)
        items = [ord(each) if meaning == "codes" else Compound(each, (), span) for each in token.text]
        return Operand(list_term(items, None, span), token.start, token.end)

    def _named(self, token: Token) -> Operand | None:
        following = self.tokens[self.position]
        if following.start == token.end:
            if following.kind == "(":
                self.position += 1
                self._stack.append(_Waiting("arguments", following, token.start, [], (",",), name=token.text))
                return None
            if following.kind == "number" and token.text == "-" and token.kind == "name":
                self.position += 1
                return Operand(-following.number, token.start, following.end)
        prefix = self.operators.prefix.get(token.text)
        if token.text == "mode" and self._stack[-1].name == ":-" and not self._stack[-1].terms:
            prefix = prefix or _MODE
        is_left_operand = (
            token.kind == "quoted" and following.kind == "name" and following.text in self.operators.infix
        )
        if prefix and not is_left_operand and self._starts_operand(self.position):
            # `X = \+ a` is not standard, but is common and has only one reading.
            limit = self._stack[-1].limit
            self._await_operand(token, token.start, [], min(prefix.priority, limit), min(prefix.right, limit))
            return None
        return self._built(token.text, [], token.start, token.end)

    def _starts_operand(self, position: int) -> bool:
        """Whether the token there, which follows an operator, is best read as the start of its operand."""
        token, operators = self.tokens[position], self.operators
        if token.kind != "name" or token.text not in operators or token.text in operators.prefix:
            return token.kind in _OPERAND_STARTS
        following = self.tokens[position + 1]
        if following.kind == "(" and following.start == token.end:
            return True
        return token.text not in operators.postfix and following.kind not in _OPERAND_STARTS

    def _takes_infix(self, token: Token, left: Operand) -> bool:
        infix = self.operators.infix.get(token.text)
        if not infix or infix.priority > self._stack[-1].limit or left.priority > infix.left:
            return False
        if token.text in self.operators.postfix and not self._starts_operand(self.position + 1):
            return False
        self.position += 1
        self._await_operand(token, left.start, [left.term], infix.priority, infix.right)
        return True

    def _await_operand(self, token: Token, start: int, terms: list[Term], priority: int, limit: int) -> None:
        separators = self._stack[-1].separators
        self._stack.append(_Waiting("operator", token, start, terms, separators, limit, priority, token.text))

    def _within_bracket(self, token: Token, operand: Operand) -> Operand | None:
        waiting = self._stack[-1]
        waiting.terms.append(operand.term)
        if token.kind in waiting.separators and waiting.kind != "tail":
            self.position += 1
            if token.kind == "|":
                waiting.kind = "tail"
            return None
        if token.kind != CLOSERS[waiting.token.kind]:
            previous = self.tokens[self.position - 1]
            raise CheckError([missing_operator(self.source, previous, token, waiting.token, self.operators)])
        self.position += 1
        self._stack.pop()
        if waiting.kind == "(":
            return Operand(operand.term, waiting.start, token.end)
        if waiting.kind in ("arguments", "{"):
            name = "{}" if waiting.kind == "{" else waiting.name
            return self._built(name, waiting.terms, waiting.start, token.end)
        span = Span(self.source, waiting.start, token.end)
        tail = waiting.terms.pop() if waiting.kind == "tail" else None
        return Operand(list_term(waiting.terms, tail, span), waiting.start, token.end)

    def _built(self, name: str, arguments: list[Term], start: int, end: int) -> Operand:
        return Operand(Compound(name, tuple(arguments), Span(self.source, start, end)), start, end)
