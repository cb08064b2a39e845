"""The reader for specifications of the Rewrite Engines Competition, in the 2017 and 2019 spellings.

    lt(s(X), s(Y)) -> lt(X, Y)                 lt(s(X), s(Y)) = lt(X, Y)
    f(X) -> d0 if g(X) ->/<- d0                f(X) = d0, g(X) != d0

The format has a declaration, rule or term on each line. Files reach megabytes, so it is read without lark.
"""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, Label, error, suggestion, warning
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.literals import integer
from fpl.core.surface.modules import (
    DataDeclaration,
    Declaration,
    Equation,
    Formula,
    Module,
    PlainGoal,
    SortTerm,
)
from fpl.core.surface.terms import Application, Number, Term, subterms
from fpl.syntax.rec.lines import NAME, misspelt_heading, section_lines

_TOKEN = re.compile(rf"\s*(?:(?P<keyword>and-if\b)|(?P<name>{NAME})(?P<open>\s*\()?|(->/<-|-><-|->|<>|\S))")
_DECLARATION = re.compile(rf"({NAME})\s*:((?:\s*{NAME})*+)\s*->\s*({NAME})")
_VARIABLES = re.compile(rf"((?:{NAME}\s*)++):\s*{NAME}")
_ADJACENT = re.compile(r""" (?<=[\w'"] )[\w'"]""")
_RELATIONS = {"-><-": "==", "=": "==", "->/<-": "!=", "<>": "!="}


def read_rec(source: Source, path: Path) -> tuple[Module, list[Diagnostic]]:
    """The specification with all that it includes and imports. `path` says where to look for those."""
    reader = _Reader(source)
    last_sorts: Span | None = None  # under `SORTS`, a misspelt heading passes for a sort
    astray = None  # the section that seems to go on after a misspelt heading
    for section, line in section_lines(source, path, reader.diagnostics):
        if section != astray:
            astray = None
            try:
                reader.read_line(section, line)
                last_sorts = line if section == "SORTS" else None
                continue
            except CheckError as fault:
                heading = misspelt_heading(last_sorts if last_sorts and section == "SORTS" else line)
                reader.diagnostics += [heading] if heading else fault.diagnostics
                astray = section if heading else None
        reader.module.broken.update(re.findall(NAME, line.text))
    return reader.finish(), reader.diagnostics


def _refusal(span: Span, message: str) -> CheckError:
    return CheckError([error("syntax", span, message)])


def _names(line: Span, start: int, end: int) -> Iterator[tuple[str, Span]]:
    for match in re.compile(NAME).finditer(line.source.text, start, end):
        yield match[0], Span(line.source, *match.span())


class _Line:
    """The tokens of one rule or term. `token` is the next one, or `None` at the end."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.tokens = _TOKEN.finditer(span.source.text, span.start, span.end)
        self.token = next(self.tokens, None)

    def take(self, *words: str) -> str | None:
        """Pass the next token if it is one of these."""
        word = self.token[0].strip() if self.token else None
        if word not in words:
            return None
        self.token = next(self.tokens, None)
        return word

    def expected(self, what: str) -> CheckError:
        source, _, end = self.span
        if self.token is None:
            return _refusal(Span(source, end, end), f"expected {what} before the end of the line")
        found = self.token[0].strip()
        return _refusal(
            Span(source, self.token.end() - len(found), self.token.end()), f"expected {what}, found `{found}`"
        )

    def term(self) -> Term:
        source, tokens = self.span.source, self.tokens
        opened: list[tuple[str, int, list[Term]]] = []
        while True:
            token = self.token
            if token is None or (name := token["name"]) is None:
                raise self.expected("a term")
            self.token = next(tokens, None)
            if token["open"]:
                opened.append((name, token.start("name"), []))
                continue
            span = Span(source, token.end() - len(name), token.end())
            term: Term = Number(integer(name), span) if name.isdecimal() else Application(name, (), span)
            while opened:
                opened[-1][2].append(term)
                token = self.token
                if token is None or token[4] not in (",", ";", ")"):
                    raise self.expected("`,` or `)`")
                self.token = next(tokens, None)
                if token[4] != ")":
                    break
                name, start, arguments = opened.pop()
                term = Application(name, arguments, Span(source, start, token.end()))
            else:
                return term

    def condition(self) -> Formula:
        left = self.term()
        relation = self.take(*_RELATIONS)
        if relation is None:
            raise self.expected("`-><-` or `->/<-`")
        right = self.term()
        span = left.span.to(right.span)
        return Formula(None, [Application(_RELATIONS[relation], (left, right), span)], (), span)


def _goal(line: Span) -> Formula:
    tokens = _Line(line)
    term = tokens.term()
    if tokens.token:
        raise tokens.expected("the end of the line")
    return Formula(None, [term], (), term.span)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.module = Module(source, is_rewrite_system=True)
        self.diagnostics: list[Diagnostic] = []
        self.sorts: dict[str, Span] = {}
        self.constructors: list[Declaration] = []
        self.variables: dict[str, Span] = {}

    def read_line(self, section: str, line: Span) -> None:
        text = line.source.text
        if section == "SORTS":
            if not re.fullmatch(rf"(?:{NAME}\s*)++", line.text):
                raise _refusal(line, "expected names of sorts, separated by spaces")
            self.sorts.update(_names(line, line.start, line.end))
        elif section == "VARS":
            if not (match := _VARIABLES.fullmatch(text, line.start, line.end)):
                raise _refusal(line, "expected variables and their sort, as in `X Y : Nat`")
            self.variables.update(_names(line, *match.span(1)))
        elif section in ("CONS", "OPNS"):
            if not (match := _DECLARATION.fullmatch(text, line.start, line.end)):
                raise _refusal(line, "expected a declaration, as in `plus : Nat Nat -> Nat`")
            sorts = tuple(SortTerm(name, (), span) for name, span in _names(line, match.start(2), line.end))
            declaration = Declaration(match[1], sorts[:-1], sorts[-1:], Span(line.source, *match.span(1)))
            (self.constructors if section == "CONS" else self.module.declarations).append(declaration)
        elif section == "RULES":
            self.module.equations.append(self.rule(_Line(line)))
        else:
            words = line.text.split()
            text = "" if _ADJACENT.search(" ".join(words)) else "".join(words).replace(";", ",")
            self.module.own_goals.append(PlainGoal(text, partial(_goal, line), line))

    def rule(self, line: _Line) -> Equation:
        left = line.term()
        if not isinstance(left, Application):
            raise _refusal(left.span, "a rule starts with the operation that it defines")
        if not line.take("->"):
            raise line.expected("`->`")
        right = line.term()
        guards: list[Formula] = []
        while line.take("and-if" if guards else "if"):
            guards.append(line.condition())
        if line.token:
            raise line.expected(f"`{'and-if' if guards else 'if'}` or the end of the line")
        header = left.span.to(right.span)
        return Equation(left.name, left.arguments, [right], False, guards, False, (), header, line.span)

    def finish(self) -> Module:
        module = self.module
        self.check_variables()
        # In FPL a sort that starts in lower case would be a variable.
        names = {name: name for name in self.sorts}
        for name in self.sorts:
            while not names[name][0].isupper() or (names[name] != name and names[name] in self.sorts):
                names[name] = "S" + names[name]
        module.broken.update([names[name] for name in self.sorts if name in module.broken])

        def renamed(each: Declaration) -> Declaration:
            sorts = tuple(
                sort._replace(name=names.get(sort.name, sort.name)) for sort in each.inputs + each.outputs
            )
            return each._replace(inputs=sorts[:-1], outputs=sorts[-1:])

        # In FPL a sort exists by having constructors, so one that is used and has none gets one.
        used = {
            sort.name
            for each in self.constructors + module.declarations
            for sort in each.inputs + each.outputs
        }
        empty = used - {each.outputs[0].name for each in self.constructors}
        for name, span in self.sorts.items():
            if name in empty and name not in module.broken:
                self.constructors.append(Declaration(f"REC_no_{name}", (), (SortTerm(name, (), span),), span))
        by_sort: dict[str, list[Declaration]] = {}
        for constructor in map(renamed, self.constructors):
            by_sort.setdefault(constructor.outputs[0].name, []).append(constructor)
        module.data = [DataDeclaration(each[0].outputs[0], tuple(each)) for each in by_sort.values()]
        module.declarations = list(map(renamed, module.declarations))
        defined = {equation.name for equation in module.equations} | module.broken
        module.equations += [
            self.nowhere_defined(each) for each in module.declarations if each.name not in defined
        ]
        return module

    def check_variables(self) -> None:
        """FPL would take a misspelt constant for a variable, and a variable for a constant of its name."""
        constants = {
            each.name: each.span for each in self.constructors + self.module.declarations if not each.inputs
        }
        for name in constants.keys() & self.variables.keys():
            label = Label(constants[name], "the constant")
            self.diagnostics.append(
                error("duplicate", self.variables[name], f"`{name}` is also a constant", label)
            )
        known = {*constants, *self.variables, *self.module.broken}
        for term in subterms([pattern for each in self.module.equations for pattern in each.patterns]):
            if isinstance(term, Application) and not term.arguments and term.name not in known:
                hint = suggestion(term.name, known) or "declare it under `VARS` or `CONS`"
                self.diagnostics.append(
                    error("undeclared", term.span, f"`{term.name}` is not declared", hint=hint)
                )

    def nowhere_defined(self, declaration: Declaration) -> Equation:
        """An operation without rules is an error in FPL, so it gets one that never applies."""
        name, inputs, span = declaration.name, declaration.inputs, declaration.span
        self.diagnostics.append(
            warning("incomplete", span, f"`{name}` has no rules, so every call of it fails")
        )
        patterns, arguments = (
            [Application(f"_{each}", (), span) for each in range(len(inputs))] for _ in range(2)
        )
        never = Formula(None, [Application("==", (Number(0, span), Number(1, span)), span)], (), span)
        return Equation(
            name, patterns, [Application(name, arguments, span)], False, [never], False, (), span, span
        )
