"""From a file of clauses to its perfect model, or through a script to a derivation and its text."""

from collections.abc import Iterator
from functools import partial

from fpl.base.diagnostics import Diagnostic, has_errors, in_source_order, warning
from fpl.base.errors import CheckError, FplError
from fpl.base.limits import Limits
from fpl.base.source import Source, Span
from fpl.core.clauses import Clause, Compound, Indicator
from fpl.prolog.model.perfect_model import PerfectModel
from fpl.prolog.programs import LoadedClauses
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.parser import Parser
from fpl.prolog.syntax.printer import clause_text, term_text
from fpl.prolog.syntax.reader import clause_of
from fpl.prolog.syntax.tokens import tokens
from fpl.prolog.unfold_fold.bodies import Outcome
from fpl.prolog.unfold_fold.fusion import Fusion
from fpl.prolog.unfold_fold.rules import Derivation
from fpl.prolog.unfold_fold.script import Define, Transformation, malformed, numbered_step, step_term


def perfect_model(loaded: LoadedClauses, limits: Limits) -> PerfectModel:
    return PerfectModel(loaded.program, set(loaded.solver.database.known()), limits)


def start(loaded: LoadedClauses, rules: str, limits: Limits) -> Derivation:
    show = partial(term_text, operators=loaded.operators)
    return Derivation.start(loaded.program, loaded.library, rules, show, limits)


def read_script(source: Source, loaded: LoadedClauses) -> list[Transformation]:
    """Raises `CheckError`, with all that is wrong."""
    parser = Parser(source, tokens(source), Operators(loaded.program.operators))
    steps: list[Transformation] = []
    for term, span, _ in parser.sentences():
        try:
            if isinstance(term, Compound) and term.indicator == ("define", 1):
                steps.append(Define(clause_of(term.arguments[0], span), span))
            elif isinstance(term, Compound) and term.name == "define" and term.arguments:
                raise malformed(span, "a comma ends the clause here", "bracket it: define((Head :- A, B))")
            else:
                steps.append(numbered_step(term, span))
        except CheckError as fault:
            parser.diagnostics += fault.diagnostics
    if has_errors(parser.diagnostics):
        raise CheckError(in_source_order(parser.diagnostics))
    return steps


def fused(derivation: Derivation, target: Indicator) -> Derivation:
    """The derivation itself if nothing was found."""
    clauses = derivation.initial.predicates.get(target)
    if clauses is None:
        raise FplError(f"the program does not define `{target}`")
    span: Span | None = (clauses[0].head.span or clauses[0].span) if clauses else None
    return Fusion(target, span).fused(derivation) if span else derivation


def outcome_text(outcome: Outcome, operators: Operators) -> str:
    """The step as a script has it, and its clauses as comments, so that a derivation is a script too."""

    def one_line(clause: Clause) -> str:
        return " ".join(each.strip(" ") for each in clause_text(clause, operators).split("\n"))

    step = outcome.step
    if isinstance(step, Define):
        return f"define(({one_line(outcome.rules[0].clause).removesuffix('.')})).\n"
    lines = [term_text(step_term(step), operators) + "."]
    for number, rule in enumerate(outcome.rules, step.clause):
        inherited = ", ".join(str(at) for at, each in enumerate(rule.body, 1) if each.is_inherited)
        lines.append(
            f"%  {number}: {one_line(rule.clause)}" + (f"  (inherited: {inherited})" if inherited else "")
        )
    return (
        "\n".join(lines if outcome.rules else [*lines, "%  no clause unifies, so this one is removed"]) + "\n"
    )


def order_warnings(derivation: Derivation) -> Iterator[Diagnostic]:
    for outcome in derivation.outcomes:
        for goal, variable in outcome.disturbed[:1]:
            message = f"this changes when `{variable.name}` is bound for `{derivation.show(goal)}`"
            hint = f"Prolog gives the same answers if `{variable.name}` is ground when the clause is called"
            yield warning("order", outcome.step.span, message, hint=hint)
