r"""λProlog over the terms of `clauses.py`: what Prolog lacks is a compound with a reserved name.

`lam x\ F x` is `lam(ABSTRACTION(x, APPLICATION(F, x)))`. A bound variable is a `Variable` that belongs
to its one binder, so substitution cannot capture. No reserved name can be written in a program.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Compound, Indicator, Term, Variable, span_of, subterms, variables

ABSTRACTION = "\\"
APPLICATION = " apply"  # of anything but a constant
STRING = '"'  # its argument is an atom whose name is the text, after one more `"`
OWN = " "  # ends the name of a built-in that the program defines for itself

# Only in compiled programs. A `CALL` is a goal whose form is not known until it is run.
EQUALS, MATCH, ASSIGN, GOAL_BINDER, CALL = "≐", "=:", ":=", "Λ", " call"


class ConstantType(NamedTuple):
    """The type of a constant: `arity` arrows, then `result`."""

    arity: int
    result: Term
    span: Span


@dataclass(eq=False)
class LambdaProgram:
    """Clause formulas in their order. A mode has `i` or `o` for each argument."""

    formulas: list[tuple[Term, Span]] = field(default_factory=list)
    types: dict[str, list[ConstantType]] = field(default_factory=dict)
    modes: dict[Indicator, str] = field(default_factory=dict)
    has_abbreviations: bool = False
    hidden: frozenset[str] = frozenset()  # the built-ins that it defines


def string_term(text: str, span: Span | None = None) -> Compound:
    return Compound(STRING, (Compound(STRING + text),), span)


def string_text(term: Compound) -> str:
    (content,) = term.arguments
    assert isinstance(content, Compound)
    return content.name[1:]


def applied(function: Term, arguments: Sequence[Term], span: Span | None = None) -> Compound:
    if isinstance(function, Compound) and function.name not in (ABSTRACTION, STRING):
        return Compound(function.name, (*function.arguments, *arguments), span)
    return Compound(APPLICATION, (function, *arguments), span)


def quantified(quantifier: str, bound: Sequence[Variable], body: Term) -> Term:
    for variable in reversed(bound):
        body = Compound(quantifier, (Compound(ABSTRACTION, (variable, body)),))
    return body


def opened(function: Term) -> tuple[Variable, Term]:
    """The variable and body of an abstraction. Any other term is η-expanded."""
    match function:
        case Compound("\\", (Variable() as variable, body)):
            return variable, body
    variable = Variable("x")
    return variable, applied(function, [variable], span_of(function))


def free_variables(*terms: Term) -> list[Variable]:
    parts = (each for each in subterms(*terms) if isinstance(each, Compound))
    bound = {each.arguments[0] for each in parts if each.name == ABSTRACTION}
    return [each for each in variables(*terms) if each not in bound]
