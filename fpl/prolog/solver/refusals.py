"""What to say of a predicate that is not there."""

from collections.abc import Iterable

from fpl.base.diagnostics import Diagnostic, closest, error
from fpl.base.errors import CheckError, FplError
from fpl.base.source import Span
from fpl.core.clauses import Indicator
from fpl.prolog.solver.absent import PREDICATES_ELSEWHERE, is_absent

_REFUSED = {
    "a program cannot change or inspect its own clauses": "assert asserta assertz retract retractall "
    "abolish clause current_predicate predicate_property listing dynamic consult use_module op current_op",
    "there is no mutable state": "recorda recordz recorded erase flag nb_setval nb_getval b_setval "
    "b_getval setarg nb_setarg gensym random random_between random_member random_permutation",
    "the flags are fixed": "current_prolog_flag set_prolog_flag create_prolog_flag",
    "there is no tabling": "table abolish_all_tables tnot",
    "there are no constraints or coroutines": "#= #\\= #< #> #=< #>= in ins label labeling all_different "
    "all_distinct dif freeze when put_attr get_attr",
    "there is no input, and no access to files or the system": "open close see seen tell told read "
    "read_term get get0 get_char get_code peek_char peek_code read_line_to_codes read_line_to_string "
    "set_input set_output with_output_to shell getenv get_time statistics",
    "there are no strings; use atoms or codes": "string atom_string number_string term_string string_chars "
    "string_code string_codes string_concat string_length string_lower string_upper string_to_atom "
    "split_string sub_string text_concat",
    "a term cannot be read from text": "term_to_atom atom_to_term read_term_from_atom",
}
_REASONS = {name: reason for reason, names in _REFUSED.items() for name in names.split()}


def refusal(indicator: Indicator) -> str | None:
    if indicator.name not in _REASONS and is_absent(PREDICATES_ELSEWHERE, *indicator):
        return "it is one of SWI-Prolog's, and not built in here"
    return _REASONS.get(indicator.name)


def missing_diagnostic(indicator: Indicator, span: Span, known: Iterable[Indicator]) -> Diagnostic:
    public = [each for each in known if not each.name.startswith("$")]
    near = [each for each in public if each.name == indicator.name]
    if not near and (reason := refusal(indicator)):
        return error("unsupported", span, f"`{indicator}` is not supported: {reason}")
    if indicator in (("all", 2), ("exist", 2)):
        message = f"`{indicator}` is compiled with its clause, so it cannot be called as data"
        return error("unsupported", span, message, hint="make this goal the body of a predicate")
    if not near:
        name = closest(indicator.name, [each.name for each in public])
        near = [each for each in public if each.name == name]
    best = min(near, key=lambda each: abs(each.arity - indicator.arity), default=None)
    hint = f"did you mean `{best}`?" if best else None
    return error("undeclared", span, f"unknown predicate `{indicator}`", hint=hint)


def missing(indicator: Indicator, span: Span | None, known: Iterable[Indicator]) -> FplError:
    if span is None:
        return FplError(f"unknown predicate `{indicator}`")
    return CheckError([missing_diagnostic(indicator, span, known)])
