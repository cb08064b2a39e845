"""The laws of the standard library. Their saved proofs are replayed when a program needs them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fpl.core.sorts import Function
from fpl.laws.kernel.proofs import Evidence, Theorem
from fpl.laws.kernel.terms import Refusal, Term
from fpl.laws.kernel.theory import Theory, mentioned
from fpl.laws.saved.entries import Entry, Milestone, supporting
from fpl.laws.saved.reading import read_entries
from fpl.laws.saved.symbols import Symbols
from fpl.laws.totality.calls import call_graph
from fpl.pipeline.loading import LIBRARY

LAWS = LIBRARY / "laws"


class Library:
    """`names` has the law of each theorem that has been taken."""

    def __init__(self, theory: Theory, symbols: Symbols, file: Path) -> None:
        """The `file` that is being proved may be one of the library's. Its old proofs are then not used."""
        self._theory, self._symbols = theory, symbols
        is_own = file.resolve().parent == LAWS.resolve()
        self._entries: dict[str, list[Entry]] = {file.stem: []} if is_own else {}
        self._tried: set[int] = set()
        self.names: dict[Term, str] = {}

    def provide(self, functions: Iterable[Function]) -> None:
        """The laws that speak only of these functions, of what they call, and of the prelude."""
        reached = call_graph(self._theory, functions)

        def is_wanted(law: Milestone) -> bool:
            subjects = mentioned(law.theorems)
            missing = (each for each in subjects if each not in reached)
            is_at_hand = all(self._symbols.standard_module(each) == "prelude" for each in missing)
            return is_at_hand and not reached.keys().isdisjoint(subjects)

        modules = {self._symbols.standard_module(each) for each in reached}
        for module in sorted(filter(None, modules), key=lambda each: (each != "prelude", each)):
            for entry in supporting(self._of(module), is_wanted, self._theory):
                if isinstance(entry, Milestone):
                    self.names |= dict.fromkeys(entry.theorems, entry.law)
                elif id(entry) not in self._tried and not self._is_known(entry):
                    with suppress(Refusal):  # it rests on a function that was admitted otherwise
                        self._theory.accept(entry)
                    self._tried.add(id(entry))

    def _is_known(self, entry: Evidence) -> bool:
        if isinstance(entry, Theorem):
            return entry.formula in self._theory.theorems
        return entry.measures.keys() <= self._theory.admitted.keys()

    def _of(self, module: str) -> list[Entry]:
        if module not in self._entries:
            path = LAWS / f"{module}.json"
            exists = path.is_file()
            self._entries[module] = (
                read_entries(path.read_bytes(), str(path), self._symbols) if exists else []
            )
        return self._entries[module]
