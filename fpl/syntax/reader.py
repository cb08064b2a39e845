"""The reader for `.fpl` files and goals. Each statement is parsed alone, so one error hides no other."""

import re
from collections.abc import Sequence
from typing import Any

from fpl.base.diagnostics import Diagnostic, warning
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.surface.modules import (
    AliasDeclaration,
    DataDeclaration,
    Declaration,
    Equation,
    Formula,
    Import,
    Module,
    PredicateDeclaration,
    WrittenClause,
    WrittenLaw,
)
from fpl.core.surface.terms import Application, Term
from fpl.syntax.builder import Builder, refusal
from fpl.syntax.parser import END, Parser
from fpl.syntax.tokens import CLOSERS, OPENERS, Token, is_declaration, statements, tokens

DEEPEST_SORT = 100
# After a name, `% 2` and `% n == 0` are more likely another language's remainder than a comment.
_REMAINDER = re.compile(r" ?% ?(?:\d+ *$|\w+ *(?:==|!=|\)))", re.MULTILINE)
_LEAVES = {"STRING": Builder().quoted, "NUMBER": Builder().number, "NAME": Builder().name}


def read_module(source: Source) -> tuple[Module, list[Diagnostic]]:
    """The statements that can be read, and a syntax error for each of the others."""
    module = Module(source)
    diagnostics: list[Diagnostic] = []
    for statement in statements(source):
        try:
            if fact := _plain_fact(statement):
                module.clauses.append(fact)
                continue
            if is_declaration(statement):
                _bound_nesting(statement)
            match _parse(statement, "statement"):
                case Import() as read:
                    module.imports.append(read)
                case DataDeclaration() as read:
                    module.data.append(read)
                case AliasDeclaration() as read:
                    module.aliases.append(read)
                case Declaration() as read:
                    module.declarations.append(read)
                case Equation() as read:
                    module.equations.append(read)
                case PredicateDeclaration() as read:
                    module.predicates.append(read)
                case WrittenClause() as read:
                    module.clauses.append(read)
                case WrittenLaw() as read:
                    module.laws.append(read)
        except CheckError as fault:
            from fpl.syntax.errors import names_at_stake

            diagnostics += fault.diagnostics
            module.broken.update(names_at_stake(statement))
        if _REMAINDER.match(source.text, end := statement[-1].span.end) and statement[-1].type == "NAME":
            percent = source.text.index("%", end)
            message = "`%` starts a comment, so the rest of this line is not read"
            hint = "for the remainder write `mod`; if a comment is meant, write `%%`"
            diagnostics.append(warning("typo", Span(source, percent, percent + 1), message, hint=hint))
    return module, diagnostics


def _plain_fact(statement: list[Token]) -> WrittenClause | None:
    """What the parser would give for a fact of literals and names. A file may have very many of those."""
    name, last = statement[0], statement[-1]
    if not (name.type == "NAME" and last.type == "CLOSE" and len(statement) % 2 == 0 and len(statement) > 2):
        return None
    if statement[1].type != "OPEN" or any(each.type != "_COMMA" for each in statement[3:-1:2]):
        return None
    if not name.text.isidentifier() or not all(each.type in _LEAVES for each in statement[2::2]):
        return None
    span = Span(name.span.source, name.span.start, last.span.end)
    arguments = [_LEAVES[each.type]([each]) for each in statement[2::2]]
    return WrittenClause(Application(name.text, arguments, span), None, span)


def read_goal(source: Source) -> Sequence[Formula]:
    """A list of invocations, or one term alone. Raises `CheckError`."""
    formulas: Sequence[Formula] = _parse_whole(source, "goal")
    return formulas


def read_query(source: Source) -> Term:
    """A first-order goal. Raises `CheckError`."""
    goal: Term = _parse_whole(source, "query")
    return goal


def _parse_whole(source: Source, start: str) -> Any:
    goal = list(tokens(source))
    if goal and goal[-1].type == "DOT":
        goal.pop()
    if not goal:
        raise refusal(Span(source, 0, 0), "the goal is empty", "give a term, such as `1 + 2`")
    return _parse(goal, start)


def _parse(statement: list[Token], start: str) -> Any:
    parser = Parser(start)
    for index, token in enumerate([*statement, statement[-1]._replace(type=END)]):
        if not parser.feed(token):
            from fpl.syntax.errors import unexpected

            raise CheckError([unexpected(statement, index, _accepted(statement[:index], start))])
    return parser.values[-1]


def _accepted(prefix: list[Token], start: str) -> set[str]:
    """The terminals that could follow. The failed parser may have reduced past some, so start again."""
    parser = Parser(start)
    for token in prefix:
        parser.feed(token)
    return parser.accepted()


def _bound_nesting(declaration: list[Token]) -> None:
    depth = 0
    for token in declaration:
        depth += (token.type in OPENERS) - (token.type in CLOSERS)
        if depth > DEEPEST_SORT:
            raise refusal(token.span, f"a declared sort may nest at most {DEEPEST_SORT} deep")
