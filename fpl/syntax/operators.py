"""How tightly FPL's operators bind, for the reader and the printer."""

from typing import Literal, NamedTuple


class Fixity(NamedTuple):
    """A higher level binds tighter."""

    level: int
    groups_to: Literal["left", "right", "neither"]


CONDITIONAL_LEVEL = 0
ATOM_LEVEL = 9

PREFIX_LEVELS = {"not": 3, "-": 8}

INFIX = {
    "||": Fixity(1, "right"),
    "&&": Fixity(2, "right"),
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), Fixity(4, "neither")),
    "++": Fixity(5, "right"),
    **dict.fromkeys(("+", "-"), Fixity(6, "left")),
    **dict.fromkeys(("*", "/", "div", "mod"), Fixity(7, "left")),
}

KEYWORDS = frozenset((
    "data", "import", "pred", "law", "extern", "otherwise", "forall", "exists", "for",
    "if", "then", "else", "not", "div", "mod",
))  # fmt: skip
