"""Shares the work among the sources of cases, and has the interpreter confirm what they propose."""

import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from fpl.core import builtins
from fpl.core.sorts import Sort
from fpl.laws.exploration.evaluation import Value
from fpl.laws.exploration.generation import Table
from fpl.laws.exploration.testing import Tests
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import BOOL, INT, TRUE, Operator, Refusal, Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.refutation.calls import CallTester
from fpl.laws.refutation.narrowing import narrowed
from fpl.laws.refutation.unfolding import solved
from fpl.laws.tester import Tester, Trial, Verdict
from fpl.laws.values import Choice, Samples, literal_choice

Cases = Iterator[Sequence[Value] | None]

_TESTS = 1000  # as many as `fpl test` tries
_SCALES = (3, 6, 4, 9, 5, 14, 7, 22)
# What each source may spend in a round: the interpreter's cases, and the evaluator's calls.
_CASES_A_ROUND = 125
_CALLS_A_ROUND = 70_000
_CALLS_A_CASE = 60  # what making a case costs
_MOST_UNCONFIRMED = 40  # a lazy program has values where the sources see none


class Refuter:
    """Of a law or, with a `CallTester`, of a function's totality. The order of its work is always the same.

    `found` is `FALSE` or `FAILED`, and is shrunk. `is_finished`: there is nothing more to try.
    """

    def __init__(self, tester: Tester) -> None:
        self.tester, self.is_finished = tester, False
        self._unconfirmed = 0
        self._steps = self._search()

    @property
    def found(self) -> Trial | None:
        examples = self.tester.findings.examples
        return examples.get(Verdict.FALSE) or examples.get(Verdict.FAILED)

    def advance(self, seconds: float) -> Trial | None:
        """Goes on for about so much processor time. Raises `LimitError` if the tester's limits are met."""
        deadline = time.process_time() + seconds
        while not self.is_finished and time.process_time() < deadline:
            self.tester.limits.check_time()
            self.is_finished = next(self._steps, True) or bool(self.found)
        return self.found

    def _search(self) -> Iterator[bool]:
        tester = self.tester
        trials = tester.trials(_TESTS, 1)
        yield from _round_of(trials)
        findings = tester.findings
        if findings.obstacle or (findings.is_exhaustive and not findings.counts[Verdict.UNFINISHED]):
            return
        try:
            variables, formula = claim_of(tester)
        except (Refusal, RecursionError):
            yield from (False for _ in trials)
            return
        tests = Tests(Theory(tester.program.definitions, tester.limits.check_time))
        drawn = tests.trials(formula, variables, _SCALES, 10_000)
        sources: list[Cases] = [
            narrowed(tests.evaluator, formula, variables, tests.landmarks(formula)),
            (values if verdict is False else None for values, verdict in drawn),
        ]
        solutions = solved(tests.theory, formula, variables, tester.limits)
        while True:
            yield self._confirms(next(solutions, None))
            for source in sources:
                spent, start = 0, tests.evaluator.work
                for values in source:
                    yield self._confirms(values)
                    spent += _CALLS_A_CASE if values is None else _CALLS_A_ROUND // 10
                    if spent + tests.evaluator.work - start > _CALLS_A_ROUND:
                        break
            if self._unconfirmed > _MOST_UNCONFIRMED:
                del sources[:-1]
            yield from _round_of(trials)

    def _confirms(self, values: Sequence[Value] | None) -> bool:
        if values is None:
            return False
        tester = self.tester
        try:
            parts = zip(values, tester.samples.sorts, strict=True)
            sample = tuple(each for value, sort in parts for each in _choices(value, sort, tester.samples))
        except (KeyError, RecursionError):
            return False
        trial = tester.attempt(sample)
        if trial.verdict not in (Verdict.FALSE, Verdict.FAILED):
            self._unconfirmed += 1
            return False
        tester.findings.counts[trial.verdict] += 1
        tester.findings.examples[trial.verdict] = trial._replace(is_shrunk=True)
        tester.shrink(trial)
        return True


def _round_of(trials: Iterator[Trial]) -> Iterator[bool]:
    """A case that runs out of steps is work enough for a round."""
    for trial in islice(trials, _CASES_A_ROUND):
        yield False
        if trial.verdict is Verdict.UNFINISHED:
            return


def claim_of(tester: Tester) -> tuple[list[Term], Term]:
    """The variables and the formula, with `INT` for each sort variable, as the tester has it."""
    variables = definitions.parameters(tester.claim)
    if isinstance(tester, CallTester):
        call = terms.make(tester.function, variables, terms.signature(tester.function, len(variables))[-1])
        formula = terms.make(Operator.AFTER, (call, TRUE), BOOL)
    else:
        premise = definitions.body(tester.premise) if tester.premise else TRUE
        formula = terms.implication(premise, definitions.body(tester.claim))
    within = (
        sort for each in terms.subterms([formula, *variables]) for sort in terms.sorts_within(each.sort)
    )
    sorts = {each.head: INT for each in within if isinstance(each.head, str)}
    return [terms.substituted(each, {}, sorts) for each in variables], terms.substituted(formula, {}, sorts)


def _choices(value: Value, sort: Sort, samples: Samples) -> Iterator[Choice]:
    if sort is builtins.CHAR:
        yield literal_choice(chr(value))
    elif sort in (builtins.INT, builtins.DECIMAL):
        yield literal_choice(Fraction(value) if sort is builtins.DECIMAL else value)
    elif isinstance(value, Table):
        entries = list(value.entries.items())
        default = entries.pop()[1] if entries else value.default
        for keys, result in entries:
            yield (entry := samples.choice(sort, 1))
            for part, field in zip((*keys, result), entry.fields, strict=False):
                yield from _choices(part, field, samples)
        yield (always := samples.choice(sort, 0))
        if default is None:
            yield from next(samples.in_order(always.fields))
        else:
            yield from _choices(default, always.fields[0], samples)
    else:
        rank, *fields = (value,) if type(value) is bool else value
        yield (choice := samples.choice(sort, rank))
        for part, field in zip(fields, choice.fields, strict=True):
            yield from _choices(part, field, samples)
