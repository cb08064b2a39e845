"""What a file of proofs holds, and which parts of it a law rests on."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, assert_never

from fpl.core.sorts import Function
from fpl.laws.kernel.proofs import Admission, Evidence, Have, Induct, Proof, Step, Unfold, Use
from fpl.laws.kernel.terms import Defined, Term, Variable
from fpl.laws.kernel.theory import Theory, mentioned
from fpl.laws.totality.calls import callees


class Milestone(NamedTuple):
    """By this point these are theorems, and they make up a law. The place matters, since what the kernel
    asks of a law depends on which functions it knows to be total."""

    law: str
    theorems: Sequence[Term]


Entry = Evidence | Milestone


def supporting(
    entries: Sequence[Entry], is_wanted: Callable[[Milestone], bool], theory: Theory
) -> list[Entry]:
    """The wanted milestones and all that they rest on, in their order."""
    theorems: set[Term] = set()
    functions: set[Function] = set()
    kept: list[Entry] = []
    for entry in reversed(entries):
        if isinstance(entry, Milestone):
            if not is_wanted(entry):
                continue
            theorems.update(roots := list(entry.theorems))
            proofs = []
        elif isinstance(entry, Admission):
            if functions.isdisjoint(entry.measures):
                continue
            functions.update(callee for each in entry.measures for callee in callees(theory, each))
            roots = [term for measure in entry.measures.values() for term in measure]
            proofs = list(entry.proofs.values())
        else:
            if entry.formula not in theorems and _shown_total(entry.formula) not in functions:
                continue
            theorems.discard(entry.formula)
            roots, proofs = [entry.formula, *entry.measure], [entry.proof]
        steps = [step for each in proofs for step in steps_within(each)]
        theorems.update(each.theorem for each in steps if isinstance(each, Use))
        functions.update(mentioned([*roots, *(term for each in steps for term in _terms_of(each))]))
        kept.append(entry)
    return kept[::-1]


def steps_within(root: Proof) -> Iterator[Step]:
    for proof in (pending := [root]):
        yield from proof.steps
        pending += (each.proof for each in proof.steps if isinstance(each, Have))
        pending += (each for _, each in (proof.cases.branches if proof.cases else ()))


def _terms_of(step: Step) -> Sequence[Term]:
    match step:
        case Unfold(term) | Have(term, _):
            return [term]
        case Use(_, values) | Induct(values):
            return list(values.values())
    assert_never(step)


def _shown_total(formula: Term) -> Function | None:
    is_general = all(isinstance(each.head, Variable) for each in formula.arguments)
    return formula.head.function if isinstance(formula.head, Defined) and is_general else None
