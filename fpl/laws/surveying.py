"""Settles for each function of a file whether every call of it has a value."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fpl.core.sorts import Accessor, Function
from fpl.laws.kernel.terms import Refusal
from fpl.laws.refutation.calls import CallTester
from fpl.laws.refutation.refuter import Refuter
from fpl.laws.search.budget import Exhausted
from fpl.laws.session import Session
from fpl.laws.totality.induction import totality
from fpl.laws.verdicts import TotalityReport
from fpl.laws.wording.obstacles import reason_of, why_not_total

# Shares of the effort.
_FIRST_TESTS, _PROOF, _LAST_TESTS = 0.03, 0.3, 0.2


def totality_reports(session: Session) -> Iterator[TotalityReport]:
    for definition in session.loaded.own_definitions:
        if not (isinstance(function := definition.symbol, Accessor) or function.is_extern):
            span = function.span
            reports = [TotalityReport(function.name, span.source.name, span.line, "unknown")]
            session.tidy()
            session.within_effort(partial(_survey, session, function, reports))
            yield reports[-1]


def _survey(session: Session, function: Function, reports: list[TotalityReport]) -> None:
    """Adds a report whenever more is known."""
    theory, report = session.theory, reports[0]

    def is_shown_total(is_thorough: bool) -> bool:
        reason = "the effort ran out"
        try:
            with suppress(Exhausted):
                session.admit([function])
                session.prover.budget = session.budget(_PROOF, 2 * _PROOF)
                claim = totality(function, theory)
                if is_thorough and session.prover.tests.survives(claim):
                    session.prover.prove(claim)
                reasons = why_not_total([claim], theory, session.admitter.unmeasured, session.loaded)
                reason = next(reasons, reason)
        except (Refusal, RecursionError) as refusal:
            reason = f"proofs do not reach it: {reason_of(refusal)}"
        is_total = function in theory.total
        reports.append(replace(report, verdict="total") if is_total else replace(report, details=[reason]))
        return is_total

    if is_shown_total(False):
        return
    tester = CallTester(session.loaded, function, session.case_limits)
    refuter = Refuter(tester)
    try:
        if not (session.refutes(refuter, _FIRST_TESTS) or is_shown_total(True)):
            session.refutes(refuter, _LAST_TESTS)
    finally:
        if trial := refuter.found:
            call = tester.call_text(trial)
            reports.append(
                replace(report, verdict="partial", details=[f"{call} fails: {trial.reason}"], call=call)
            )
