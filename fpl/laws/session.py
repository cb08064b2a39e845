"""What the proofs of one program share: the theory, the search, and the time that they may take."""

import gc
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from fpl.base.errors import CheckError
from fpl.base.limits import Limits
from fpl.core.flat.program import Definition
from fpl.core.sorted.modules import SortedLaw
from fpl.core.sorts import Function
from fpl.laws.deadline import Watch
from fpl.laws.discovery.explorer import Explorer
from fpl.laws.kernel.theory import Theory
from fpl.laws.refutation.refuter import Refuter
from fpl.laws.saved.library import Library
from fpl.laws.saved.symbols import Symbols
from fpl.laws.search.budget import WORK_PER_SECOND, Budget
from fpl.laws.search.prover import Prover
from fpl.laws.totality.admission import Admitter
from fpl.pipeline.loaded import Extension, Loaded

# Work ends by itself when its time is up. After this much more it is stopped.
_OVERRUN_SECONDS = 0.2
_SLICE_SECONDS = 0.02


class Session:
    """`parts` has the premise and the claim of each law that can be compiled, those of imports first."""

    def __init__(self, loaded: Loaded, limits: Limits, effort: float) -> None:
        self.loaded, self.effort, self._watch = loaded, effort, Watch(limits)
        self.case_limits = _CaseLimits(limits, self._watch)
        extension = Extension(loaded)
        self.parts: dict[SortedLaw, list[Definition]] = {}
        for law in (*loaded.imported_laws, *loaded.laws):
            with suppress(CheckError):
                self.parts[law] = extension.law_parts(law)[: len(law.parts)]
        self.theory = Theory(extension.program.definitions, self._watch.check)
        self.symbols = Symbols(extension.program, loaded.module.source)
        self.library = Library(self.theory, self.symbols, loaded.path)
        self._deadline = 0.0
        self._start_search()

    def _start_search(self) -> None:
        self.prover = Prover(self.theory, Budget(0))
        self.prover.explore = Explorer(self.prover)
        self.admitter = Admitter(self.prover, self.budget)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def within_effort(self, work: Callable[[], object]) -> None:
        """The work may be stopped anywhere, so it must keep what it finds as it goes."""
        self._deadline = time.monotonic() + self.effort
        if not self._watch.run(work, self.effort + _OVERRUN_SECONDS):
            self._start_afresh()

    def briefly(self, work: Callable[[], object], seconds: float) -> None:
        self._watch.run(work, seconds)

    def tidy(self) -> None:
        """The command turns the collector off, and search leaves cycles."""
        if not gc.isenabled() and gc.get_count()[0] > 500_000:
            gc.collect()

    def budget(self, share: float, time_share: float) -> Budget:
        """A share of the effort, as work. The clock ends it after a share of the time that is left."""
        budget = Budget(self.seconds_left * time_share)
        budget.limit, budget.check_limits = self.effort * share * WORK_PER_SECOND, self._watch.check
        return budget

    def admit(self, functions: Iterable[Function]) -> None:
        """Raises `Exhausted`."""
        functions = list(functions)
        self.library.provide(functions)
        self.admitter.admit(functions)

    def refutes(self, refuter: Refuter, share: float) -> bool:
        deadline = min(time.monotonic() + self.effort * share, self._deadline)
        while not refuter.is_finished and time.monotonic() < deadline:
            refuter.advance(_SLICE_SECONDS)
        return refuter.found is not None

    def _start_afresh(self) -> None:
        """Search that was stopped may have left its tables half made. The theory is whole at all times."""
        proved, unmeasured = self.prover.proved, self.admitter.unmeasured
        self._start_search()
        self.prover.proved.update(proved)
        self.admitter.unmeasured = unmeasured


class _CaseLimits(Limits):
    """For the interpreter, which stops when the watch says so."""

    def __init__(self, whole: Limits, watch: Watch) -> None:
        super().__init__(whole.steps, None, whole.megabytes)
        self._watch = watch

    def check_time(self) -> None:
        self._watch.check()
