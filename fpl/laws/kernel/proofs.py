"""The evidence that search hands to the kernel.

A proof refutes a formula's negation. Each step adds something that is known, and then what is known
either contradicts itself, or is split into cases.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fpl.core.sorts import Function
from fpl.laws.kernel.terms import LogicSort, Term


class Unfold(NamedTuple):
    """The term equals its `Theory.unfolded`."""

    term: Term


class Use(NamedTuple):
    """An instance of a formula that has been proved."""

    theorem: Term
    values: Mapping[Term, Term]
    sorts: Mapping[str, LogicSort] = {}


class Induct(NamedTuple):
    """An instance of the formula that is being proved, which holds if it makes the measure smaller."""

    values: Mapping[Term, Term]


class Have(NamedTuple):
    """A formula about this case, and a proof of it from what is known so far."""

    formula: Term
    proof: Proof


Step = Unfold | Use | Induct | Have


class Cases(NamedTuple):
    """For each constructor of the term's sort, in order: new variables for its fields, and a proof."""

    term: Term
    branches: Sequence[tuple[Sequence[Term], Proof]]


class Proof(NamedTuple):
    """Without `cases`, what is known after the steps is contradictory, by equality or by arithmetic."""

    steps: Sequence[Step] = ()
    cases: Cases | None = None


class Theorem(NamedTuple):
    """`measure` has the `INT` terms that an induction makes smaller, the first one first."""

    formula: Term
    proof: Proof
    measure: Sequence[Term] = ()


class Admission(NamedTuple):
    """Functions that may call each other, each with a measure of its parameters that such a call lowers.

    `proofs` has a proof for any of the formulas of `Theory.obligations`.
    """

    measures: Mapping[Function, Sequence[Term]]
    proofs: Mapping[Term, Proof] = {}


Evidence = Admission | Theorem
