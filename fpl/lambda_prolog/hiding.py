"""A program's own `if`, `not`, `fail` or `false` hides the built-in, which standard λProlog may lack.

The constant is renamed throughout, so that no later pass takes it for the built-in. It prints as before.
"""

from collections.abc import Iterator, Set

from fpl.core.clauses import Compound, Indicator, Term, rebuilt
from fpl.lambda_prolog.terms import OWN, LambdaProgram, opened

_DEFINABLE = frozenset([("if", 3), ("not", 1), ("fail", 0), ("false", 0)])


def hide_built_ins(program: LambdaProgram) -> None:
    hidden = program.hidden = frozenset(each.name for each in _heads(program) if each in _DEFINABLE)

    def own(name: str) -> str:
        return name + OWN if name in hidden else name

    program.formulas = [(with_own_names(formula, hidden), span) for formula, span in program.formulas]
    program.types = {own(name): each for name, each in program.types.items()}
    program.modes = {Indicator(own(name), arity): each for (name, arity), each in program.modes.items()}


def with_own_names(formula: Term, hidden: Set[str]) -> Term:
    def renamed(term: Term) -> Term:
        if isinstance(term, Compound) and term.name in hidden:
            return Compound(term.name + OWN, term.arguments, term.span)
        return term

    return rebuilt(formula, renamed) if hidden else formula


def _heads(program: LambdaProgram) -> Iterator[Indicator]:
    pending = [formula for formula, _ in program.formulas]
    while pending:
        match pending.pop():
            case Compound("," | "[|]", (first, second)):
                pending += [first, second]
            case Compound(":-", (conclusion, _)) | Compound("=>", (_, conclusion)):
                pending.append(conclusion)
            case Compound("pi", (function,)):
                pending.append(opened(function)[1])
            case Compound() as head:
                yield head.indicator
