"""What can be said of a program's names without inferring types."""

from collections.abc import Iterable, Iterator

from fpl.base.diagnostics import Diagnostic, counted, error, suggestion, warning
from fpl.core.clauses import Compound, Term, subterms
from fpl.lambda_prolog.arithmetic import FUNCTION_NAMES
from fpl.lambda_prolog.formulas import is_built_in
from fpl.lambda_prolog.modes import ModeAnalysis
from fpl.lambda_prolog.terms import LambdaProgram

# Elpi's own predicates. To fail on one would be a wrong answer.
_ELPI_ONLY = """var name constant names occurs closed_term ground_term is_cdata same_term same_var cmp_term
    prune distinct_names unify_eq pattern_match declare_constraint print_constraints halt stop calc if2
    term_to_string string_to_term dprint counter new_int findall_solutions fst snd open_in open_out
    close_in close_out input output input_line flush getenv gettimeofday system new_safe stash_in_safe
    open_safe rex_match rex_replace rex_split lt_ gt_ le_ ge_ printterm read readterm
    open_append open_string eof lookahead quote_syntax primitive?"""
_ELPI_MODULES = ("std.", "rex.", "random.", "gc.", "trace.", "unix.", "loc.")


def is_elpi_only(name: str) -> bool:
    return name in _ELPI_ONLY.split() or name.startswith(_ELPI_MODULES)


def unknown_calls(program: LambdaProgram, analysis: ModeAnalysis) -> Iterator[Diagnostic]:
    defined = {each.name for each in analysis.defined}
    for goal in analysis.calls:
        name = goal.name
        if goal.indicator in analysis.defined or goal.span is None or not name[0].isalpha():
            continue
        if name not in defined and is_elpi_only(name):
            yield error("unsupported", goal.span, f"Elpi's `{name}` is not supported")
        elif name in defined or not (name in program.types or name in analysis.used_as_data):
            given = counted(len(goal.arguments), "argument")
            message = f"`{name.strip()}` has no clause with {given}, so this fails"
            yield warning("undeclared", goal.span, message, hint=suggestion(name, defined))


def refusals(terms: Iterable[Term]) -> Iterator[Diagnostic]:
    """Elpi gives these constants a meaning in patterns."""
    for term in subterms(*terms):
        if isinstance(term, Compound) and term.span and term.name in ("uvar", "as"):
            yield error("unsupported", term.span, f"Elpi's `{term.name}` is not supported")


def declaration_errors(program: LambdaProgram, analysis: ModeAnalysis) -> Iterator[Diagnostic]:
    """Wrong numbers of arguments, and, in a program that declares types, constants that have none."""
    goals, reported = set(analysis.calls), set()
    for term in subterms(*(formula for formula, _ in program.formulas)):
        if not isinstance(term, Compound) or term.span is None or not term.name[0].isalpha():
            continue
        name, given = term.name, len(term.arguments)
        if declared := program.types.get(name):
            # A result that is a variable or an abbreviation may stand for more arrows.
            is_closed = all(isinstance(each.result, Compound) for each in declared)
            is_closed = is_closed and not program.has_abbreviations
            most, fewest = max(each.arity for each in declared), min(each.arity for each in declared)
            if (is_closed and given > most) or (term in goals and given < fewest):
                yield error(
                    "sort", term.span, f"`{name.strip()}` takes {counted(most, 'argument')}, not {given}"
                )
        elif program.types and not (name in reported or name in FUNCTION_NAMES or is_built_in(name, given)):
            reported.add(name)
            if name != "main":
                message = f"`{name.strip()}` has no declared type"
                yield warning("undeclared", term.span, message, hint=suggestion(name, program.types))
