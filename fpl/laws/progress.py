"""What is known of one law so far."""

from collections.abc import Sequence
from dataclasses import dataclass

from fpl.laws.kernel.terms import Term
from fpl.laws.refutation.refuter import Refuter
from fpl.laws.statements import Shortfall


@dataclass
class Progress:
    """It has `theorems` once the kernel holds both its statements. An `obstacle` says why it never will."""

    theorems: Sequence[Term] = ()
    refuter: Refuter | None = None
    shortfall: Shortfall | None = None
    wanted: Sequence[Term] = ()  # lemmas that are known to make up the shortfall
    obstacle: str | None = None
    is_tried: bool = False
