"""What the directives of a Prolog file do. None is run as a goal."""

from collections.abc import Iterator

from fpl.base.diagnostics import error, warning
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import (
    EMPTY_LIST,
    LIST_CELL,
    ClauseProgram,
    Compound,
    Indicator,
    Operator,
    Term,
    operands,
)
from fpl.prolog.syntax.operators import KINDS, TERM_PRIORITY, Operators
from fpl.prolog.syntax.parser import Parser
from fpl.prolog.syntax.printer import term_text

_HARMLESS = frozenset(
    "mode discontiguous multifile public meta_predicate module_transparent encoding true "  # noqa: SIM905
    "license volatile det".split()
)
_LOADERS = ("use_module", "ensure_loaded", "autoload", "reexport", "consult", "include")
_REFUSED = {
    "table": "tabling",
    "chr_constraint": "constraint handling rules",
    "block": "coroutining",
    **dict.fromkeys(("if", "elif", "else", "endif"), "conditional compilation"),
    **dict.fromkeys(("assert", "asserta", "assertz", "retract"), "changing the database"),
}
_REFUSED_LIBRARIES = ("clp", "chr", "tabling", "when", "simplex")
# Flags that change what a program means, and the values that describe this Prolog.
_FIXED_FLAGS = {
    "occurs_check": "false",
    "unknown": "error",
    "back_quotes": "codes",
    "character_escapes": "true",
}


class Directives:
    """Applies directives to the program being read, and to its parser."""

    def __init__(self, program: ClauseProgram, parser: Parser) -> None:
        self.program = program
        self.parser = parser
        self.warns_of_singletons = True

    def apply(self, directive: Term, span: Span) -> None:
        for goal in operands(directive, ","):
            if not isinstance(goal, Compound):
                raise CheckError([error("directive", span, "a directive must be an atom or a compound term")])
            self._apply(goal, goal.span or span)

    def _apply(self, goal: Compound, span: Span) -> None:
        name, arguments = goal.name, goal.arguments
        if goal.indicator == ("op", 3):
            self._operator(goal, span)
        elif goal.indicator == ("module", 2):
            for export in _listed(arguments[1]):
                if isinstance(export, Compound) and export.indicator == ("op", 3):
                    self._operator(export, export.span or span)
        elif goal.indicator == ("set_prolog_flag", 2):
            self._flag(_atom(arguments[0]), _atom(arguments[1]), span)
        elif goal.indicator == ("style_check", 1):
            setting = term_text(arguments[0], self.parser.operators)
            if setting in ("-singleton", "+singleton"):
                self.warns_of_singletons = setting[0] == "+"
        elif name == "dynamic" and arguments:
            for each in _listed(arguments[0]):
                self.program.predicates.setdefault(_indicator(each, span), [])
        elif name in _LOADERS and arguments:
            _check_libraries(arguments[0], span)
        elif name == LIST_CELL:
            _check_libraries(goal, span)
        elif name in _REFUSED:
            raise _unsupported(span, f"`{name}` ({_REFUSED[name]})")
        elif name not in _HARMLESS:
            message = f"the directive `{span.excerpt()}` is not run"
            self.parser.diagnostics.append(
                warning("directive", span, message, hint="give the goal to `fpl query`")
            )

    def _operator(self, goal: Compound, span: Span) -> None:
        priority, kind = goal.arguments[0], _atom(goal.arguments[1])
        if not isinstance(priority, int) or not 0 <= priority <= TERM_PRIORITY:
            raise _wrong(span, f"an operator's priority is an integer from 0 to {TERM_PRIORITY}")
        if kind is None or kind not in KINDS:
            raise _wrong(span, f"an operator's kind is one of {', '.join(KINDS)}")
        for name in map(_atom, _listed(goal.arguments[2])):
            if name is None:
                raise _wrong(span, "an operator's name is an atom, or a list of atoms")
            if name in (",", "{}") or (name == "|" and (len(kind) < 3 or 0 < priority <= 1000)):
                raise _wrong(span, f"`{name}` cannot be declared as this operator")
            operator = Operator(priority, kind, name)
            self.program.operators.append(operator)
            self.parser.operators.declare(operator)

    def _flag(self, flag: str | None, value: str | None, span: Span) -> None:
        if flag == "double_quotes":
            if value is None or value not in ("codes", "chars", "atom"):
                raise _unsupported(span, "this value of `double_quotes`", "use `codes`, `chars` or `atom`")
            self.parser.double_quotes = value
        elif flag in _FIXED_FLAGS and value != _FIXED_FLAGS[flag]:
            raise _unsupported(span, f"setting the flag `{flag}`", f"it is always `{_FIXED_FLAGS[flag]}`")


def _wrong(span: Span, message: str) -> CheckError:
    return CheckError([error("directive", span, message)])


def _unsupported(span: Span, what: str, hint: str | None = None) -> CheckError:
    return CheckError([error("unsupported", span, f"{what} is not supported", hint=hint)])


def _atom(term: Term) -> str | None:
    return term.name if isinstance(term, Compound) and not term.arguments else None


def _listed(term: Term) -> Iterator[Term]:
    """The members of a list or a conjunction, or else the term itself, less any module and options."""
    pending = [term]
    while pending:
        match pending.pop():
            case Compound("," | "[|]", (first, rest)):
                pending += [rest, first]
            case Compound(":", (_, member)) | Compound("as", (member, _)):
                pending.append(member)
            case member if _atom(member) != EMPTY_LIST:
                yield member


def _indicator(term: Term, span: Span) -> Indicator:
    match term:
        case Compound("/" | "//" as slash, (Compound(name, ()), int(arity))) if arity >= 0:
            return Indicator(name, arity + 2 * (slash == "//"))
    raise _wrong(span, "`dynamic` takes predicates written as `name/arity`")


def _check_libraries(files: Term, span: Span) -> None:
    """Most libraries only add predicates, and a call of one that is missing here is reported where it is."""
    for file in _listed(files):
        if not isinstance(file, Compound) or file.indicator != ("library", 1):
            raise _unsupported(span, "loading another file", "put its clauses in this file")
        library = term_text(file.arguments[0], Operators())
        if library.startswith(_REFUSED_LIBRARIES):
            raise _unsupported(span, f"`library({library})`")
