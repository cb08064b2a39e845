"""Makes a law's report from what is known of it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice

from fpl.core.sorted.modules import SortedLaw
from fpl.laws.generality import most_general
from fpl.laws.kernel import definitions
from fpl.laws.kernel.terms import Refusal, Term
from fpl.laws.kernel.theory import mentioned
from fpl.laws.progress import Progress
from fpl.laws.report import case_lines
from fpl.laws.search.shapes import renamed
from fpl.laws.session import Session
from fpl.laws.source_text import texts_of
from fpl.laws.statements import Shortfall
from fpl.laws.tester import Verdict
from fpl.laws.verdicts import LawReport
from fpl.laws.wording.formulas import Wording
from fpl.laws.wording.obstacles import as_law, why_not_total
from fpl.laws.wording.proofs import Narrator

_SECONDS = 0.5


class Reporter:
    def __init__(self, session: Session, law: SortedLaw) -> None:
        self._session, self._law = session, law
        self._names = {f"v{position}": each.name for position, each in enumerate(law.variables)}
        self._wording = partial(Wording, session.theory, session.loaded.scope)
        self.bare = LawReport(law.name, law.span.source.name, law.span.line, "OPEN")

    def report(self, progress: Progress, laws: Mapping[Term, str]) -> LawReport:
        """`laws` names the theorems of the laws that are proved."""
        drafts = self._drafts(progress, laws)
        reports = [next(drafts)]

        def wording() -> None:
            with suppress(Refusal, RecursionError):
                for each in drafts:
                    reports.append(each)

        # The rest of the effort is at hand, since a law that is settled needs no more.
        self._session.briefly(wording, _SECONDS + self._session.seconds_left)
        return reports[-1]

    def as_law(self, goal: Term, shortfall: Shortfall) -> str | None:
        """Unless it is the law itself, or the file cannot say it."""
        if renamed(goal)[0] is renamed(shortfall.formula)[0] or not mentioned([goal]):
            return None
        return as_law(goal, self._wording({}), self._session.loaded)

    def _drafts(self, progress: Progress, laws: Mapping[Term, str]) -> Iterator[LawReport]:
        """Each is fuller than the one before. The last that there is time for counts."""
        if progress.theorems:
            yield (report := replace(self.bare, verdict="PROVED"))
            yield from self._proved(report, progress.theorems, laws)
        elif progress.refuter and (trial := progress.refuter.found):
            values = texts_of(trial.sample, self._session.loaded.scope.symbols.meanings)
            case = dict(zip(self._names.values(), values, strict=True))
            report = replace(self.bare, verdict="BROKEN" if trial.verdict is Verdict.FALSE else "FAILS")
            yield replace(report, case=case, details=[f"{name} = {text}" for name, text in case.items()])
            yield replace(report, case=case, details=list(case_lines(progress.refuter.tester, trial)))
        else:
            yield replace(self.bare, details=[progress.obstacle or "the effort ran out"])
            if progress.shortfall and not progress.obstacle:
                yield self._open(progress.shortfall, progress.wanted)

    def _proved(
        self, report: LawReport, both: Sequence[Term], laws: Mapping[Term, str]
    ) -> Iterator[LawReport]:
        has_values, claim = (most_general(each).theorem for each in both)
        proved = self._session.prover.proved
        laws = self._session.library.names | {each: name for each, name in laws.items() if name != report.law}
        if claim not in proved or claim in laws:
            yield replace(report, summary="by calculation" + f", using {laws.get(claim)}" * (claim in laws))
            return
        parts = [proved[each] for each in (claim, has_values) if each in proved]
        narrator = Narrator(parts, laws, self._names, self._wording)
        yield (report := replace(report, summary=narrator.summary(), lemmas=narrator.lemmas()))
        yield replace(report, proof=list(narrator.lines()))

    def _open(self, shortfall: Shortfall, wanted: Sequence[Term]) -> LawReport:
        session, details = self._session, []
        if shortfall.lacks_values:
            bodies = list(map(definitions.body, session.parts[self._law]))
            reasons = why_not_total(bodies, session.theory, session.admitter.unmeasured, session.loaded)
            details.append(f"it may have no value: {next(reasons, 'an operation in it may fail')}")
        stated = filter(None, (self.as_law(each, shortfall) for each in wanted or shortfall.stuck.goals))
        if goals := list(stated if wanted else islice(stated, 1)):
            these = "these" if goals[1:] else "this"
            details.append(f"it follows from {these}:" if wanted else "stuck at this, which may help:")
            details += [f"law {name}: {text}" for name, text in zip(self._new_names(), goals, strict=False)]
        elif not details:
            goal = next(iter(shortfall.stuck.goals), None)
            where = self._wording({}).claim(goal) if goal else "the law itself"
            details += [f"stuck at {where}", "a law above that is more general, or about a part, may help"]
        return replace(self.bare, details=details, goals=goals)

    def _new_names(self) -> Iterator[str]:
        taken = {each.name for each in self._session.loaded.laws}
        names = (f"{self._law.name}_{number}" for number in count(1))
        return (each for each in names if each not in taken)
