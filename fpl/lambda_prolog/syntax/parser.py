r"""λProlog's terms, by Prolog's parser.

Application is made an operator by putting a token between neighbouring operands, and `x\` is a prefix
operator that reaches as far to the right as it can.
"""

from collections.abc import Iterator, Sequence

from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.clauses import EMPTY_LIST, LIST_CELL, Compound, Term, Variable, rebuilt
from fpl.lambda_prolog.syntax.tokens import JUXTAPOSITION, OPERATORS, family_operator
from fpl.lambda_prolog.terms import ABSTRACTION, applied, string_term
from fpl.prolog.syntax.errors import missing_operand
from fpl.prolog.syntax.operators import TERM_PRIORITY, Operators
from fpl.prolog.syntax.parser import Operand, Parser
from fpl.prolog.syntax.tokens import Token

_ENDS = frozenset(("word", "variable", "number", "string", ")", "]"))
_STARTS = frozenset(("word", "variable", "number", "string", "binder", "(", "["))
_SYNONYMS = {"::": LIST_CELL, "&": ","}


def constant_name(word: str) -> str:
    return {"nil": EMPTY_LIST, "cons": LIST_CELL}.get(word, word)


def parse(source: Source, tokens: Sequence[Token]) -> tuple[Term, Span]:
    """The one term that `tokens` hold before their last, a full stop. Raises `CheckError`."""
    stop = tokens[-1]
    spelt = [*_with_applications(_single_binders(tokens)), Token("end", "", stop.end, stop.end)]
    parser = _LambdaParser(source, spelt)
    sentence = next(parser.sentences(), None)
    if parser.diagnostics or sentence is None:
        raise CheckError(parser.diagnostics[:1] or [missing_operand(source, None, stop)])
    return rebuilt(sentence.term, _plain), sentence.span


def _plain(term: Term) -> Term:
    if isinstance(term, Compound) and term.name == JUXTAPOSITION:
        return applied(term.arguments[0], term.arguments[1:], term.span)
    if isinstance(term, Compound) and term.name in _SYNONYMS:
        return Compound(_SYNONYMS[term.name], term.arguments, term.span)
    return term


def _single_binders(tokens: Sequence[Token]) -> list[Token]:
    r"""`pi x y\` is `pi x\ pi y\`."""
    done: list[Token] = []
    for token in tokens:
        if token.kind == "binder":
            first = len(done)
            while first and done[first - 1].kind in ("word", "variable"):
                first -= 1
                if done[first].text in ("pi", "sigma"):
                    quantifier, *names = done[first:]
                    done[first + 1 :] = [
                        part for each in names for part in (each._replace(kind="binder"), quantifier)
                    ]
                    break
        done.append(token)
    return done


def _with_applications(tokens: Sequence[Token]) -> Iterator[Token]:
    previous = ""
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        if (token.kind, following.kind) == (",", "]") and previous in _ENDS:  # `[a, b,]`
            continue
        if previous in _ENDS and token.kind in _STARTS:
            yield Token("name", JUXTAPOSITION, token.start, token.start)
        yield token
        previous = token.kind


class _LambdaParser(Parser):
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        families = filter(None, (family_operator(each.text) for each in tokens if each.kind == "name"))
        super().__init__(source, tokens, Operators(families, standard=OPERATORS))
        # A binder holds for as long as its entry is at its height on the parser's stack.
        self._binders: dict[str, list[tuple[Variable, int, object]]] = {}

    def operand(self) -> Operand | None:
        token = self.tokens[self.position]
        span = Span(self.source, token.start, token.end)
        if token.kind == "binder":
            self.position += 1
            variable = Variable(token.text, span)
            self._await_operand(token._replace(text=ABSTRACTION), token.start, [variable], 0, TERM_PRIORITY)
            self._stack[-1].separators = ()
            if token.text != "_":
                entry = variable, len(self._stack) - 1, self._stack[-1]
                self._binders.setdefault(token.text, []).append(entry)
            return None
        term: Term
        if token.kind == "string":
            term = string_term(token.text, span)
        elif token.kind == "word":
            term = self._bound(token) or Compound(constant_name(token.text), (), span)
        elif token.kind == "variable":
            term = self._bound(token) or self._variable(token)
        elif token.kind == "name":
            if self.tokens[self.position - 1].kind != "(" or self.tokens[self.position + 1].kind != ")":
                raise CheckError([missing_operand(self.source, None, token)])
            term = Compound(token.text, (), span)
        else:
            return super().operand()
        self.position += 1
        return Operand(term, token.start, token.end)

    def _named(self, token: Token) -> Operand | None:
        """Only `[]` comes here."""
        return self._built(token.text, [], token.start, token.end)

    def _bound(self, token: Token) -> Variable | None:
        binders = self._binders.get(token.text, [])
        while binders:
            variable, height, entry = binders[-1]
            if height < len(self._stack) and self._stack[height] is entry:
                return variable
            binders.pop()
        return None
