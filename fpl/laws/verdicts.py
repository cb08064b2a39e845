"""What `fpl prove` reports, as data and as text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

USUAL_EFFORT = 10  # seconds


@dataclass(frozen=True)
class LawReport:
    """`summary` follows the verdict on the first line, and `details` are the lines below.

    A law that is `PROVED` has the `lemmas` that were found for it, and a `proof` unless that was replayed.
    One that is `BROKEN` or `FAILS` has a `case`: each variable's value as FPL text. One that is `OPEN` may
    have `goals`, which are laws to state above it.
    """

    __module__ = "fpl"

    law: str
    file: str
    line: int
    verdict: Literal["PROVED", "BROKEN", "FAILS", "OPEN"]
    summary: str = ""
    details: list[str] = field(default_factory=list)
    lemmas: list[str] = field(default_factory=list)
    proof: list[str] = field(default_factory=list)
    case: dict[str, str] | None = None
    goals: list[str] = field(default_factory=list)

    def lines(self, with_proof: bool = False) -> Iterator[str]:
        yield f"{self.file}:{self.line}: {self.law}: {self.verdict} {self.summary}".rstrip()
        below = self.proof if with_proof and self.proof else [*self.lemmas, *self.details]
        yield from (f"    {each}" for each in below)

    def __str__(self) -> str:
        return "\n".join(self.lines())


@dataclass(frozen=True)
class TotalityReport:
    """One that is `partial` has a `call` that fails."""

    function: str
    file: str
    line: int
    verdict: Literal["total", "partial", "unknown"]
    details: list[str] = field(default_factory=list)
    call: str | None = None

    def lines(self, with_proof: bool = False) -> Iterator[str]:
        yield f"{self.file}:{self.line}: {self.function}: {self.verdict}"
        yield from (f"    {each}" for each in self.details)
