"""Tries a law: on its smallest cases in order, then on random ones, which are shrunk if they go wrong."""

import gc
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice
from random import Random
from typing import NamedTuple

from fpl.base.errors import EvalError, LimitError
from fpl.base.limits import Limits
from fpl.core.builtins import TRUE
from fpl.core.flat.constants import is_shared
from fpl.core.flat.program import Definition
from fpl.core.flat.store import StoreFunction
from fpl.core.notation import sort_text
from fpl.core.sorted.modules import SortedLaw
from fpl.interpreter.closures import Closure, case_of
from fpl.interpreter.eval import Machine
from fpl.interpreter.model.domains import mentioned_literals
from fpl.laws.functions import Tables
from fpl.laws.values import Sample, Samples, size_of, values_of
from fpl.pipeline.loaded import Extension, Loaded

# What a case may take unless `--max-steps` is given. A few steps on huge numbers can take any time.
STEPS_PER_CASE = 100_000
_SECONDS_PER_CASE = 2
# A case up to this size that runs out of steps suggests a loop. A larger one may just be too much work.
_SMALL = 10
_MOST_UNFINISHED = 5
_MOST_SHRINKING_CASES = 3000
_LARGEST_SCALE = 60


class Verdict(Enum):
    TRUE = auto()
    FALSE = auto()
    EXCLUDED = auto()  # by the premise
    FAILED = auto()
    UNFINISHED = auto()


class Trial(NamedTuple):
    """`reason` says why there is no value, and `is_in_premise` where."""

    verdict: Verdict
    sample: Sample
    reason: str = ""
    is_in_premise: bool = False
    is_shrunk: bool = False


@dataclass
class Findings:
    """`examples` has the first case of each verdict. `obstacle` says why no case could be tried."""

    counts: Counter[Verdict] = field(default_factory=Counter)
    examples: dict[Verdict, Trial] = field(default_factory=dict)
    in_order: int = 0
    is_exhaustive: bool = False
    has_reached_limit: bool = False
    obstacle: str | None = None


class _Overrun(LimitError):
    """One case took too long. The run goes on."""


class Tester:
    """One law of a file. `limits.steps` bounds each case, and the other limits the whole run."""

    def __init__(self, loaded: Loaded, law: SortedLaw, limits: Limits) -> None:
        self.loaded, self.law, self.limits = loaded, law, limits
        extension = Extension(loaded)
        definitions = self._parts(extension)
        self.program = program = extension.program
        parts = {each.symbol: each for each in definitions}
        self.premise = definitions.pop(0) if law.premise else None
        self.claim, *self.sides = definitions
        self._called = program.called_from(root for each in parts.values() for root in each.roots())
        self._has_constants = any(is_shared(program.definitions[each]) for each in self._called)
        self.samples = Samples(
            [each.sort for each in law.variables],
            mentioned_literals(program, list(parts)),
            Tables(extension, law.span).closures,
        )
        self._linker = loaded.linker.extended(extension.program)
        self._roots = {each: self._linker.root(each) for each in parts}
        self.findings = Findings()

    def _parts(self, extension: Extension) -> list[Definition]:
        return extension.law_parts(self.law)

    def run(self, cases: int, seed: int) -> Findings:
        """Raises `LimitError` if time or memory runs out. `findings` then has what was found so far."""
        for _ in self.trials(cases, seed):
            pass
        return self.findings

    def trials(self, cases: int, seed: int) -> Iterator[Trial]:
        """Each is given once it is in `findings`."""
        found = self.findings
        found.obstacle = self._obstacle()
        if found.obstacle:
            return
        for sample, is_random in self._cases(cases, Random(f"{seed} {self.law.name}")):
            trial = self.attempt(sample)
            found.counts[trial.verdict] += 1
            found.in_order += not is_random
            if trial.verdict not in found.examples:
                found.examples[trial.verdict] = trial._replace(is_shrunk=is_random)
                if is_random and trial.verdict in (Verdict.FALSE, Verdict.FAILED):
                    self.shrink(trial)
            if trial.verdict is Verdict.UNFINISHED:
                found.has_reached_limit |= self.limits.steps is not None or found.counts.total() == 1
                found.has_reached_limit |= size_of(sample) <= _SMALL
            yield trial
            if trial.verdict is Verdict.FALSE or found.counts[Verdict.UNFINISHED] == _MOST_UNFINISHED:
                break

    def _obstacle(self) -> str | None:
        given = self.loaded.linker.facts.relations
        for symbol in self._called:
            if symbol.is_extern:
                return f"it needs the extern `{symbol.name}`, which is not supplied"
            predicate = symbol.predicate if isinstance(symbol, StoreFunction) else None
            if predicate and predicate.kind == "facts" and predicate not in given:
                return f"it needs the facts of `{predicate.name}`, which are not given"
        for variable, sort in zip(self.law.variables, self.samples.sorts, strict=True):
            if not self.samples.has_value(sort):
                lack = "no finite value" if self.samples.is_whole else "no value that is small enough"
                return f"`{variable.name}` has the sort {sort_text(sort)}, which has {lack}"
        return None

    def _cases(self, count: int, random: Random) -> Iterator[tuple[Sample, bool]]:
        """Each with whether it is random. Once cases run out of steps, the later ones are kept smaller."""
        found = self.findings
        ordered = []
        for sample in islice(self.samples.in_order(), count + 1):
            self.limits.check_time()
            ordered.append(sample)
        if len(ordered) <= count:
            yield from ((each, False) for each in ordered)
            found.is_exhaustive = self.samples.is_whole
            return
        for sample in ordered[: (count + 1) // 2]:
            if found.counts[Verdict.UNFINISHED] and size_of(sample) > _SMALL:
                break
            yield sample, False
        remaining = count - found.in_order
        for index in range(remaining):
            unfinished = found.counts[Verdict.UNFINISHED]
            scale = (4 + _LARGEST_SCALE * (index + 1) // remaining) >> max(unfinished - 1, 0)
            yield self.samples.at_random(random, scale, not unfinished), True

    def shrink(self, trial: Trial) -> None:
        """Each smaller case with the same verdict goes to `findings`."""
        budget, unfinished = _MOST_SHRINKING_CASES, 0
        candidates = self.samples.smaller(trial.sample)
        while budget and unfinished < _MOST_UNFINISHED and (sample := next(candidates, None)):
            budget -= 1
            smaller = self.attempt(sample)
            unfinished += smaller.verdict is Verdict.UNFINISHED
            if smaller.verdict is trial.verdict:
                self.findings.examples[trial.verdict] = smaller._replace(is_shrunk=True)
                candidates = self.samples.smaller(sample)

    def attempt(self, sample: Sample) -> Trial:
        self.limits.check_time()
        machine = self.machine()
        is_in_premise = True
        try:
            if self.premise and case_of(machine.evaluate(self.call(self.premise, sample))) is not TRUE:
                return Trial(Verdict.EXCLUDED, sample)
            is_in_premise = False
            holds = self._holds(machine, self.call(self.claim, sample))
        except EvalError as failure:
            return Trial(Verdict.FAILED, sample, str(failure), is_in_premise)
        except _Overrun as overrun:
            return Trial(Verdict.UNFINISHED, sample, str(overrun), is_in_premise)
        return Trial(Verdict.TRUE if holds else Verdict.FALSE, sample)

    def _holds(self, machine: Machine, claim: Closure) -> bool:
        return case_of(machine.evaluate(claim)) is TRUE

    def call(self, part: Definition, sample: Sample) -> Closure:
        return [self._roots[part.symbol], *values_of(sample)]

    def machine(self) -> Machine:
        """A machine for one case. It computes constants afresh, so no verdict depends on earlier cases."""
        if self._has_constants:
            gc.collect(0)  # the last case's may have cycles
        return Machine(_CaseLimits(self.limits))


class _CaseLimits(Limits):
    def __init__(self, whole: Limits) -> None:
        super().__init__(whole.steps or STEPS_PER_CASE, None, whole.megabytes)
        self._whole = whole
        self._deadline = time.process_time() + _SECONDS_PER_CASE

    def check_time(self) -> None:
        self._whole.check_time()
        if self._whole.steps is None and time.process_time() > self._deadline:
            raise _Overrun(f"stopped after {_SECONDS_PER_CASE} s; with --max-steps only steps count")

    def out_of_steps(self) -> LimitError:
        return _Overrun(str(super().out_of_steps()))
