"""Settles laws: looks for a counter-example and for a proof by turns, or replays saved proofs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError
from fpl.core.builtins import is_apply
from fpl.core.flat.graph import functions_in, reachable
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.sorted.modules import SortedLaw
from fpl.core.sorts import Function
from fpl.laws.generality import most_general
from fpl.laws.kernel import definitions
from fpl.laws.kernel.proofs import Proof, Theorem
from fpl.laws.kernel.terms import TRUE, Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.refutation.refuter import Refuter
from fpl.laws.report import case_lines
from fpl.laws.saved.entries import Entry, Milestone, supporting
from fpl.laws.saved.reading import read_entries
from fpl.laws.saved.writing import written
from fpl.laws.search.budget import Exhausted
from fpl.laws.search.outcomes import Stuck
from fpl.laws.search.shapes import renamed
from fpl.laws.session import Session
from fpl.laws.source_text import texts_of
from fpl.laws.tester import Tester, Verdict
from fpl.laws.totality.calls import call_graph
from fpl.laws.verdicts import LawReport
from fpl.laws.wording.formulas import Wording
from fpl.laws.wording.obstacles import as_law, reason_of, why_not_total
from fpl.laws.wording.proofs import Narrator
from fpl.pipeline.loaded import Extension, Loaded

# The shares of the effort, in their order. Refutation has whatever is left at the end.
_FIRST_TESTS, _FIRST_PROOF, _EARLIER_LAWS, _MORE_TESTS = 0.01, 0.05, 0.4, 0.08
_LAST_TESTS = 0.15  # kept back from the long search for a proof
_WORDING_SECONDS = 0.4
_LEAST_READING_SECONDS = 10


@dataclass
class _Progress:
    """On one law. `lacks_values`: it is stuck at showing that its calls have values."""

    refuter: Refuter | None = None
    theorems: Sequence[Term] = ()  # the kernel's two statements, once it holds both
    stuck: Stuck | None = None
    lacks_values: bool = False
    obstacle: str | None = None
    is_tried: bool = False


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
        self._progress = {law: _Progress() for law in session.parts}
        self._names: dict[Term, str] = {}  # of the laws that are proved, by their theorems
        self._milestones: list[tuple[int, Milestone]] = []  # each with the length of the evidence before it

    def reports(self, laws: Sequence[SortedLaw]) -> Iterator[LawReport]:
        """Raises `CheckError` at once if a law cannot be compiled, and `LimitError`."""
        testers = [Tester(self._loaded, law, self._session.case_limits) for law in laws]
        for law, tester in zip(laws, testers, strict=True):
            self._session.tidy()
            self._session.within_effort(partial(self._settle, law, tester))
            yield self._report(law)

    def saved(self) -> str:
        """The proofs of the file's own laws that are proved so far, with all that they rest on."""
        entries: list[Entry] = list(self._theory.evidence)
        for position, milestone in reversed(self._milestones):
            entries.insert(position, milestone)
        return written(supporting(entries, lambda _: True, self._theory), self._session.symbols)

    # Search

    def _settle(self, law: SortedLaw, tester: Tester) -> None:
        session, progress, effort = self._session, self._progress[law], self._session.effort
        progress.is_tried = True
        progress.refuter = refuter = None if self._needs_facts(law) else Refuter(tester)

        def is_refuted(seconds: float) -> bool:
            return refuter is not None and session.refutes(refuter, seconds)

        if is_refuted(effort * _FIRST_TESTS) or self._prove(law, effort * _FIRST_PROOF):
            return
        if is_refuted(effort * _MORE_TESTS):
            return
        if self._prove_earlier(law, effort * _EARLIER_LAWS) and self._prove(law, effort * _FIRST_PROOF):
            return
        kept_back = effort * _LAST_TESTS if refuter and not refuter.is_finished else 0
        if not self._prove(law, session.seconds_left - kept_back):
            is_refuted(effort)

    def _prove_earlier(self, law: SortedLaw, seconds: float) -> bool:
        """Those that were not asked for, and that speak of the same functions. Returns whether any holds."""
        laws = list(self._progress)
        functions = set(call_graph(self._theory, self._functions(law)))
        earlier: list[SortedLaw] = []
        for each in reversed(laws[: laws.index(law)]):
            reached = call_graph(self._theory, self._functions(each))
            if not (self._progress[each].is_tried or functions.isdisjoint(reached)):
                earlier.insert(0, each)
                functions.update(reached)
        end = self._session.seconds_left - seconds
        for is_last_round in (False, True):
            waiting = [each for each in earlier if not self._progress[each].theorems]
            for position, each in enumerate(waiting):
                share = (self._session.seconds_left - end) / (len(waiting) - position)
                self._prove(each, share if is_last_round else share / 3)
        return any(self._progress[each].theorems for each in earlier)

    def _prove(self, law: SortedLaw, seconds: float) -> bool:
        session, progress = self._session, self._progress[law]
        if seconds <= 0 or progress.obstacle:
            return False
        try:
            session.admit(self._functions(law))
            session.allow(seconds)
            # A proof may show a function total, and the kernel then asks less of the law.
            while not self._holds(law):
                statements = session.prover.related = self._theory.statements(session.parts[law])
                for position, statement in enumerate(statements):
                    if stuck := self._establish(statement):
                        progress.stuck, progress.lacks_values = stuck, position == 0
                        return False
        except Exhausted:
            return False
        except (Refusal, RecursionError) as refusal:
            progress.obstacle = f"proofs do not reach this law: {reason_of(refusal)}"
            return False
        return True

    def _establish(self, statement: Term) -> Stuck | None:
        if statement in self._theory.theorems:
            return None
        use = most_general(statement)
        if use.theorem not in self._theory.theorems:
            if not self._session.tests.survives(use.theorem):
                return Stuck(use.theorem)
            if isinstance(outcome := self._session.prover.prove(use.theorem), Stuck):
                return outcome
        if statement is not use.theorem:
            self._theory.accept(Theorem(statement, Proof([use])))
        return None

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
                yield replace(_heading(law), verdict="PROVED", summary="by its saved proof")
            else:
                yield replace(_heading(law), details=[progress.obstacle or f"{file} has no proof of it"])

    def _replay(self, law: SortedLaw, entries: Sequence[Entry]) -> None:
        for entry in entries:
            if not isinstance(entry, Milestone):
                with suppress(Refusal):
                    self._theory.accept(entry)
        with suppress(Refusal, RecursionError):
            self._holds(law)
        self._progress[law].obstacle = "its saved proof does not fit the program; prove it again with --save"

    # Reports

    def _report(self, law: SortedLaw) -> LawReport:
        """Each is fuller than the one before. The last that there is time for counts."""
        drafts = self._drafts(law, self._progress[law])
        reports = [next(drafts)]

        def wording() -> None:
            with suppress(Refusal, RecursionError):
                reports.extend(drafts)

        self._session.briefly(wording, _WORDING_SECONDS)
        return reports[-1]

    def _drafts(self, law: SortedLaw, progress: _Progress) -> Iterator[LawReport]:
        report = _heading(law)
        if progress.theorems:
            yield (report := replace(report, verdict="PROVED"))
            yield from self._proved(law, report, progress.theorems)
        elif progress.refuter and (trial := progress.refuter.found):
            values = texts_of(trial.sample, self._loaded.scope.symbols.meanings)
            case = {each.name: text for each, text in zip(law.variables, values, strict=True)}
            report = replace(
                report, verdict="BROKEN" if trial.verdict is Verdict.FALSE else "FAILS", case=case
            )
            yield replace(report, details=[f"{name} = {text}" for name, text in case.items()])
            yield replace(report, details=list(case_lines(progress.refuter.tester, trial)))
        else:
            yield replace(report, details=[progress.obstacle or "the effort ran out"])
            if progress.stuck and not progress.obstacle:
                yield self._open(law, progress.stuck, progress.lacks_values)

    def _proved(self, law: SortedLaw, report: LawReport, statements: Sequence[Term]) -> Iterator[LawReport]:
        has_values, claim = (most_general(each).theorem for each in statements)
        proved = self._session.prover.proved
        laws = self._session.library.names | {
            each: name for each, name in self._names.items() if name != law.name
        }
        if claim not in proved or claim in laws:
            yield replace(
                report, summary=f"by calculation, using {laws[claim]}" if claim in laws else "by calculation"
            )
            return
        parts = [proved[each] for each in (claim, has_values) if each in proved]
        narrator = Narrator(parts, laws, _variables(law), partial(Wording, self._theory, self._loaded.scope))
        yield (report := replace(report, summary=narrator.summary(), lemmas=narrator.lemmas()))
        yield replace(report, proof=list(narrator.lines()))

    def _open(self, law: SortedLaw, stuck: Stuck, lacks_values: bool) -> LawReport:
        session, details = self._session, []
        if lacks_values:
            bodies = list(map(definitions.body, session.parts[law]))
            reasons = why_not_total(bodies, self._theory, session.admitter.unmeasured, self._loaded)
            details.append(f"it may have no value: {next(reasons, 'an operation in it may fail')}")
        own = {renamed(most_general(each).theorem)[0] for each in self._theory.statements(session.parts[law])}
        goals = [each for each in dict.fromkeys([stuck.goal, *stuck.goals]) if renamed(each)[0] not in own]
        for goal in goals:
            if mentioned([goal]) and (text := as_law(goal, self._wording(law), self._loaded)):
                details += ["stuck at this, which may help as a law above:", f"law {law.name}_lemma: {text}"]
                return replace(_heading(law), details=details, goal=text)
        if not details:
            where = f"stuck at {self._wording(law).claim(goals[0])}" if goals else "stuck at the law itself"
            details.append(f"{where}; a more general law above may help")
        return replace(_heading(law), details=details)

    def _wording(self, law: SortedLaw) -> Wording:
        return Wording(self._theory, self._loaded.scope, _variables(law))


def _variables(law: SortedLaw) -> dict[str, str]:
    """What the law calls each of the logic's variables."""
    return {f"v{position}": each.name for position, each in enumerate(law.variables)}


def _heading(law: SortedLaw) -> LawReport:
    return LawReport(law.name, law.span.source.name, law.span.line, "OPEN")
