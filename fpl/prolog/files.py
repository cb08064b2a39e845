"""Reads and checks a Prolog file, for `fpl check` and for queries."""

from functools import cache
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, has_errors, in_source_order
from fpl.base.errors import CheckError
from fpl.base.files import read_source
from fpl.base.source import Source
from fpl.core.clauses import ClauseProgram
from fpl.prolog.first_order import compile_first_order, has_quantifiers
from fpl.prolog.solver.procedures import Database
from fpl.prolog.solver.static_checks import redefinitions, unknown_calls
from fpl.prolog.syntax.reader import read_prolog


@cache
def read_library(name: str = "lists.pl") -> ClauseProgram:
    """Every program shares it, so nothing may change it."""
    return read_prolog(read_source(Path(__file__).parent.with_name("lib") / name))[0]


def read_clauses(source: Source) -> tuple[ClauseProgram, list[Diagnostic]]:
    program, diagnostics = read_prolog(source)
    return program, in_source_order([*diagnostics, *redefinitions(program)])


def check_clauses(source: Source) -> list[Diagnostic]:
    """After a syntax error, predicates may only seem to be unknown, so they are not looked for."""
    program, diagnostics = read_clauses(source)
    library = read_library()
    if not has_errors(diagnostics):
        diagnostics += unknown_calls(Database(program, library, {}))
    if not has_errors(diagnostics) and has_quantifiers(program, None):
        try:
            compile_first_order(program, library)
        except CheckError as fault:
            diagnostics += fault.diagnostics
    return in_source_order(diagnostics)
