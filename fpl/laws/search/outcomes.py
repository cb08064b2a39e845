"""What search reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fpl.laws.kernel.proofs import Theorem
from fpl.laws.kernel.terms import Term


class Story(NamedTuple):
    """A case of a proof, as a person would tell it.

    It uses some instances of the induction's hypothesis and some lemmas. Then it is settled, or is split
    on `subject`, with a story for each of the values that this can have.
    """

    goal: Term
    hypotheses: Sequence[Term] = ()
    lemmas: Sequence[Term] = ()
    subject: Term | None = None
    branches: Sequence[tuple[Term, Story]] = ()


class Proved(NamedTuple):
    """The kernel has accepted `theorem`, whose `measure` is empty unless it is proved by induction.

    `lemmas` are the theorems that it rests on and that this prover proved, each after those that it uses.
    """

    theorem: Theorem
    story: Story
    lemmas: Sequence[Proved] = ()


class Stuck(NamedTuple):
    """`goal` is the lemma that would help most, and `goals` are all at which search stopped, best first."""

    goal: Term
    goals: Sequence[Term] = ()
