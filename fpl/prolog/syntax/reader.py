"""Reads Prolog programs and queries."""

from collections.abc import Iterator, Sequence

from fpl.base.diagnostics import Diagnostic, error, in_source_order, suggestion, warning
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Operator, Term, Variable, variables
from fpl.prolog.syntax.dcg import grammar_clause
from fpl.prolog.syntax.directives import Directives
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.parser import Parser, Sentence
from fpl.prolog.syntax.tokens import tokens

_CONNECTIVES = frozenset([(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1)])
_NOT_HEADS = _CONNECTIVES | {("!", 0), (":-", 1), (":-", 2), ("-->", 2), ("[|]", 2), ("[]", 0)}
_EXPANSIONS = frozenset([("term_expansion", 2), ("goal_expansion", 2)])
_NECK = "a rule has `:-` between its head and its body"


def read_prolog(source: Source) -> tuple[ClauseProgram, list[Diagnostic]]:
    """The clauses that could be read, and all that is wrong with the file."""
    program = ClauseProgram()
    parser = Parser(source, tokens(source), Operators())
    directives = Directives(program, parser)
    for sentence in parser.sentences():
        try:
            match sentence.term:
                case Compound("end_of_file", ()):
                    break
                case Compound(":-" | "?-", (directive,)):
                    directives.apply(directive, sentence.span)
                case term:
                    program.add(clause_of(term, sentence.span))
                    if directives.warns_of_singletons:
                        parser.diagnostics += _singletons(sentence)
        except CheckError as fault:
            parser.diagnostics += fault.diagnostics
    return program, in_source_order([*parser.diagnostics, *_mistyped_rules(program)])


def read_query(source: Source, operators: Sequence[Operator]) -> Term:
    """One goal, with or without `?-` and a full stop, or a `CheckError`."""
    parser = Parser(source, tokens(source), Operators(operators))
    sentences = list(parser.sentences(needs_last_stop=False))
    if parser.diagnostics:
        raise CheckError(parser.diagnostics)
    if not sentences:
        raise CheckError([error("syntax", Span(source, 0, 0), "the query is empty")])
    if len(sentences) > 1:
        message = "the query goes on after its full stop"
        raise CheckError([error("syntax", sentences[1].span, message, hint="join goals with `,`")])
    goal = sentences[0].term
    return goal.arguments[0] if isinstance(goal, Compound) and goal.indicator == ("?-", 1) else goal


def clause_of(term: Term, span: Span) -> Clause:
    """The fact, rule or grammar rule that a term stands for, or a `CheckError`."""
    match term:
        case Compound("-->", (head, body)):
            clause = grammar_clause(head, body, span)
        case Compound(":-", (head, body)):
            clause = Clause(_head(head, span), body, span)
        case _:
            return Clause(_head(term, span), Compound("true", (), span), span)
    _check_goals(clause.body, span)
    return clause


def _head(head: Term, span: Span) -> Compound:
    if isinstance(head, Variable):
        hint = "the name of a predicate begins in lower case"
        raise CheckError([error("head", head.span or span, "a variable cannot be a head", hint=hint)])
    if not isinstance(head, Compound):
        raise CheckError([error("head", span, "a number cannot be a head")])
    indicator, span = head.indicator, head.span or span
    if indicator in _NOT_HEADS:
        what = "a list" if head.name in ("[]", "[|]") else f"the control construct `{head.name}`"
        slip = "look for a `.` in place of a `,` before this, or a `,` in place of a `.` or `:-` in it"
        raise CheckError([error("head", span, f"{what} cannot be a head", hint=slip)])
    names_module = indicator == (":", 2) and not isinstance(head.arguments[0], Variable)
    if names_module or indicator in _EXPANSIONS or indicator == ("=>", 2):
        what = {"=>": "a rule with `=>`", ":": "a clause for another module"}.get(head.name, f"`{indicator}`")
        neck = None if indicator in _EXPANSIONS else _NECK
        raise CheckError([error("unsupported", span, f"{what} is not supported", hint=neck)])
    return head


def _check_goals(body: Term, span: Span) -> None:
    pending = [(body, span)]
    while pending:
        goal, around = pending.pop()
        if isinstance(goal, int | float):
            raise CheckError([error("goal", around, "a number cannot be a goal")])
        if isinstance(goal, Compound) and goal.indicator in _CONNECTIVES:
            pending += [(each, goal.span or around) for each in goal.arguments]


def _mistyped_rules(program: ClauseProgram) -> Iterator[Diagnostic]:
    """`p(X) - q(X).` is a fact of `-`. It is suspect if its sides share a variable, or one is a predicate."""
    for mark in ("-", "=", ":="):
        for clause in program.predicates.get(Indicator(mark, 2), ()):
            match clause.head.arguments, clause.body:
                case (Compound() as left, Compound() as right), Compound("true", ()) if clause.span:
                    shared = set(variables(left)) & set(variables(right))
                    defined = program.predicates.keys() & {left.indicator, right.indicator}
                    if left.name[:1].isalpha() and (shared or defined):
                        message = f"this is a fact of `{mark}/2`, not a rule for `{left.indicator}`"
                        yield warning("head", clause.span, message, hint=_NECK)


def _singletons(sentence: Sentence) -> list[Diagnostic]:
    lonely = [each for each in sentence.singletons if not each.name.startswith("_")]
    names = [each.name for each in lonely[:20]]
    found = []
    for variable in lonely:
        hint = suggestion(variable.name, names) or f"if that is meant, write `_` or `_{variable.name}`"
        message = f"the variable `{variable.name}` occurs only once in its clause"
        found.append(warning("singleton", variable.span or sentence.span, message, hint=hint))
    return found
