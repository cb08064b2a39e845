"""Settles laws: looks for a counter-example and for a proof by turns, or replays saved proofs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError
from fpl.core.builtins import is_apply
from fpl.core.flat.graph import functions_in, reachable
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.sorted.modules import SortedLaw
from fpl.core.sorts import Function
from fpl.laws.generality import most_general
from fpl.laws.kernel.terms import TRUE, Refusal, Term
from fpl.laws.progress import Progress
from fpl.laws.refutation.refuter import Refuter
from fpl.laws.saved.entries import Entry, Milestone, supporting
from fpl.laws.saved.reading import read_entries
from fpl.laws.saved.writing import written
from fpl.laws.search.budget import Exhausted
from fpl.laws.session import Session
from fpl.laws.statements import establish, finishing
from fpl.laws.tester import Tester
from fpl.laws.totality.calls import call_graph
from fpl.laws.verdicts import LawReport
from fpl.laws.wording.obstacles import reason_of
from fpl.laws.wording.reports import Reporter
from fpl.pipeline.loaded import Extension, Loaded

# Shares of the effort.
_FIRST_TESTS, _MORE_TESTS = 0.01, 0.08
_QUICK_PROOF, _EARLIER_LAWS, _LONG_PROOF, _ADVICE = 0.05, 0.4, 0.7, 0.05
# Shares of the time that is left, for a machine that is too slow for the work.
_SOME, _MOST = 0.4, 0.8
_LEAST_READING_SECONDS = 10


def chosen_laws(loaded: Loaded, names: Sequence[str] | None) -> list[SortedLaw]:
    known = [each.name for each in loaded.laws]
    for name in names or ():
        if name not in known:
            hint = f"; did you mean `{near}`?" if (near := closest(name, known)) else ""
            raise FplError(f"{loaded.module.source.name} has no law `{name}`{hint}")
    return [each for each in loaded.laws if names is None or each.name in names]


class Proving:
    def __init__(self, session: Session) -> None:
        self._session, self._theory, self._loaded = session, session.theory, session.loaded
        self._progress = {law: Progress() for law in session.parts}
        self._names: dict[Term, str] = {}  # of the laws that are proved, by their theorems
        self._milestones: list[tuple[int, Milestone]] = []  # each with the length of the evidence before it

    def reports(self, laws: Sequence[SortedLaw]) -> Iterator[LawReport]:
        """Raises `CheckError` at once if a law cannot be compiled, and `LimitError`."""
        testers = [Tester(self._loaded, law, self._session.case_limits) for law in laws]
        for law, tester in zip(laws, testers, strict=True):
            self._session.tidy()
            self._session.within_effort(partial(self._settle, law, tester))
            yield Reporter(self._session, law).report(self._progress[law], self._names)

    def saved(self) -> str:
        """The proofs of the file's own laws that are proved so far, with all that they rest on."""
        entries: list[Entry] = list(self._theory.evidence)
        for position, milestone in reversed(self._milestones):
            entries.insert(position, milestone)
        return written(supporting(entries, lambda _: True, self._theory), self._session.symbols)

    # Search

    def _settle(self, law: SortedLaw, tester: Tester) -> None:
        session, progress = self._session, self._progress[law]
        progress.is_tried = True
        progress.refuter = refuter = None if self._needs_facts(law) else Refuter(tester)

        def is_refuted(share: float) -> bool:
            return refuter is not None and session.refutes(refuter, share)

        if is_refuted(_FIRST_TESTS) or self._prove(law, _QUICK_PROOF, _SOME) or is_refuted(_MORE_TESTS):
            return
        self._prove_earlier(law)
        share = _LONG_PROOF
        while session.seconds_left > session.effort * _ADVICE and not self._prove(law, share, _MOST):
            budget = session.prover.budget
            is_hopeless = progress.obstacle or (budget.left and not budget.cuts)
            if progress.shortfall and not progress.wanted:
                is_statable = partial(Reporter(session, law).as_law, shortfall=progress.shortfall)
                advice = session.budget(_ADVICE, _SOME)
                with suppress(Refusal, RecursionError):
                    progress.wanted = finishing(progress.shortfall, self._theory, is_statable, advice)
            if is_refuted(1 if is_hopeless else _MORE_TESTS * 1.5) or is_hopeless:
                return
            share *= 2
        if not progress.theorems:
            is_refuted(1)

    def _prove_earlier(self, law: SortedLaw) -> None:
        """Those that were not asked for, and that speak of the same functions."""
        laws = list(self._progress)
        functions = set(call_graph(self._theory, self._functions(law)))
        earlier: list[SortedLaw] = []
        for each in reversed(laws[: laws.index(law)]):
            reached = call_graph(self._theory, self._functions(each))
            if not (self._progress[each].is_tried or functions.isdisjoint(reached)):
                earlier.insert(0, each)
                functions.update(reached)
        for each in earlier:
            self._prove(each, _QUICK_PROOF, _SOME / len(earlier))
        waiting = [each for each in earlier if not self._progress[each].theorems]
        for each in waiting:
            self._prove(each, _EARLIER_LAWS / len(waiting), _SOME / len(waiting))

    def _prove(self, law: SortedLaw, share: float, time_share: float) -> bool:
        session, progress = self._session, self._progress[law]
        if progress.theorems or progress.obstacle:
            return bool(progress.theorems)
        try:
            session.admit(self._functions(law))
            session.prover.budget = session.budget(share, time_share)
            # A proof may show a function total, and the kernel then asks less of the law.
            while not self._holds(law):
                if shortfall := establish(*self._theory.statements(session.parts[law]), session.prover):
                    is_same = progress.shortfall and progress.shortfall.formula is shortfall.formula
                    if shortfall.stuck.goals or not is_same:
                        progress.shortfall = shortfall
                    progress.wanted = progress.wanted if is_same else ()
                    return False
        except Exhausted:
            return False
        except (Refusal, RecursionError) as refusal:
            progress.obstacle = f"proofs do not reach this law: {reason_of(refusal)}"
            return False
        return True

    def _holds(self, law: SortedLaw) -> bool:
        """The one place where a law becomes proved."""
        statements = self._theory.statements(self._session.parts[law])
        if not self._theory.theorems.issuperset(statements):
            return False
        general = [each for one in statements if (each := most_general(one).theorem) in self._theory.theorems]
        theorems = [each for each in dict.fromkeys([*statements, *general]) if each is not TRUE]
        self._names = dict.fromkeys(theorems, law.name) | self._names
        if law in self._loaded.laws:
            self._milestones.append((len(self._theory.evidence), Milestone(law.name, theorems)))
        self._progress[law].theorems = statements
        return True

    def _functions(self, law: SortedLaw) -> list[Function]:
        roots = [root for each in self._session.parts[law] for root in each.roots()]
        nodes = reachable(roots)
        return [each for each in dict.fromkeys(functions_in(nodes)) if not is_apply(each)]

    def _needs_facts(self, law: SortedLaw) -> bool:
        """Without them the interpreter can confirm no case."""
        return any(
            isinstance(each, StoreFunction) and each.access is Access.FACTS and not each.written_facts
            for each in call_graph(self._theory, self._functions(law))
        )

    # Replay

    def replayed(self, laws: Sequence[SortedLaw], data: bytes, file: str) -> Iterator[LawReport]:
        """Raises `FplError` if the file is damaged."""
        session, wanted = self._session, {each.name: each for each in laws}
        for law in laws:
            if law not in session.parts:
                Extension(self._loaded).law_parts(law)
        read: list[list[Entry]] = []

        def reading() -> None:
            entries = read_entries(data, file, session.symbols)
            read.append(supporting(entries, lambda each: each.law in wanted, self._theory))

        session.briefly(reading, max(session.effort, _LEAST_READING_SECONDS))
        if not read:
            raise FplError(f"{file} takes too long to read")
        stretch: list[Entry] = []
        for entry in read[0]:
            stretch.append(entry)
            if isinstance(entry, Milestone) and not self._progress[law := wanted[entry.law]].is_tried:
                self._progress[law].is_tried = True
                self._progress[law].obstacle = "checking its saved proof took more than the effort"
                session.within_effort(partial(self._replay, law, stretch))
                stretch = []
        for law in laws:
            if (progress := self._progress[law]).theorems:
                yield replace(Reporter(session, law).bare, verdict="PROVED", summary="by its saved proof")
            else:
                yield replace(
                    Reporter(session, law).bare, details=[progress.obstacle or f"{file} has no proof of it"]
                )

    def _replay(self, law: SortedLaw, entries: Sequence[Entry]) -> None:
        for entry in entries:
            if not isinstance(entry, Milestone):
                with suppress(Refusal):
                    self._theory.accept(entry)
        with suppress(Refusal, RecursionError):
            self._holds(law)
        self._progress[law].obstacle = "its saved proof does not fit the program; prove it again with --save"
