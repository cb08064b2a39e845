"""Shows a group of functions total, by induction on the measure with which they were admitted.

It is then enough that each body has a value whenever its recursive calls do.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from fpl.core.builtins import IF
from fpl.core.sorts import Function
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Have, Induct, Proof, Step, Theorem, Unfold, Use
from fpl.laws.kernel.terms import BOOL, INT, TRUE, Defined, Term, make
from fpl.laws.kernel.theory import Theory

# Which function of the group the induction is at.
_WHICH = terms.variable("which", INT)


def totality(function: Function, theory: Theory) -> Term:
    return make(Defined(function), theory.admitted[function].parameters, BOOL)


def inductive_step(function: Function, group: Sequence[Function], theory: Theory) -> Term:
    def assumed(term: Term, parts: list[Term]) -> Term:
        if isinstance(term.head, Defined) and term.head.function in group:
            return TRUE
        return terms.conditional(*parts) if term.head is IF else make(term.head, parts, term.sort)

    return terms.transformed(theory.admitted[function].definedness, assumed)


def by_induction(admission: Admission, steps: Mapping[Term, Proof], theory: Theory) -> Iterator[Theorem]:
    """`steps` has a proof of each `inductive_step`. The last theorems are each function's `totality`."""
    group = list(admission.measures)
    numbers = {each: make(position, (), INT) for position, each in enumerate(group)}

    def chosen(options: Sequence[Term]) -> Term:
        pairs = reversed(list(zip(numbers.values(), options, strict=True))[:-1])
        return reduce(
            lambda rest, each: terms.conditional(terms.equal(_WHICH, each[0]), each[1], rest),
            pairs,
            options[-1],
        )

    claims = [totality(each, theory) for each in group]
    known: list[Step] = [Have(*each) for each in (*admission.proofs.items(), *steps.items())]
    known += map(Unfold, claims)
    for term in terms.subterms(theory.admitted[each].definedness for each in group):
        if isinstance(term.head, Defined) and (callee := term.head.function) in numbers:
            values = dict(zip(theory.admitted[callee].parameters, term.arguments, strict=True))
            known.append(Induct(values | {_WHICH: numbers[callee]}))
    measure = list(map(chosen, zip(*admission.measures.values(), strict=True)))
    yield (whole := Theorem(chosen(claims), Proof(known), measure))
    for claim, number in zip(claims, numbers.values(), strict=True):
        if claim is not whole.formula:
            yield Theorem(claim, Proof([Use(whole.formula, {_WHICH: number})]))
