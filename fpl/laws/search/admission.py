"""Admits functions by the sizes of their arguments, which is enough for structural recursion."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import permutations, product

from fpl.core.sorts import Function
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.proofs import Admission
from fpl.laws.kernel.terms import INT, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search import linear
from fpl.laws.search.prover import Prover


def admit(prover: Prover, functions: Iterable[Function]) -> None:
    """With all that they call. A call that lowers none of the measures tried stays guarded."""
    theory = prover.theory

    def reached(start: Function) -> list[Function]:
        found = [start]
        for each in found:
            found += [
                one for one in mentioned([theory.source(each)]) if one not in (*found, *theory.admitted)
            ]
        return found

    for function in functions:
        if function in theory.admitted:
            continue
        group = [each for each in reached(function) if function in reached(each)]
        admit(prover, [each for each in reached(function) if each not in group])
        options = [_measures(definitions.parameters(theory.program[each])) for each in group]
        admissions = []
        ranks = list(permutations(range(len(group)))) if 1 < len(group) < 4 else [()]
        for choice, rank in product(zip(*options, strict=False), ranks):
            ranked = [
                [*each, *(terms.make(one, (), INT) for one in rank[place : place + 1])]
                for place, each in enumerate(choice)
            ]
            measures = dict(zip(group, ranked, strict=True))
            if len(set(map(len, choice))) > 1:
                continue
            proofs = {each: prover.proof_of(each) for each in theory.obligations(measures)}
            found = {formula: proof for formula, proof in proofs.items() if proof}
            admissions.append((len(proofs) - len(found), Admission(measures, found)))
            if len(found) == len(proofs):
                break
        theory.accept(min(admissions, key=lambda each: each[0])[1])


def _measures(parameters: Sequence[Term]) -> list[list[Term]]:
    sizes = [terms.size(each) for each in parameters if terms.constructors(each.sort)]
    integers = [each for each in parameters if each.sort is INT]
    total = reduce(lambda *pair: linear.operation(linear.ADD, *pair), sizes, terms.make(0, (), INT))
    gaps = [linear.operation(linear.SUBTRACT, *each) for each in permutations(integers, 2)]
    return [*([each] for each in (*sizes, *integers, total, *gaps)), *map(list, permutations(sizes, 2))]
