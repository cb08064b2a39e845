"""What all runs of one loaded program share, from whichever thread."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from fpl.base.limits import Limits
from fpl.interpreter.facts import FactBase, Snapshot
from fpl.interpreter.linker import Linker
from fpl.pipeline.engine_policy import Engine
from fpl.pipeline.loaded import Loaded
from fpl.python.constants import Loan, no_spare_constants
from fpl.python.executables import SharedExecutable
from fpl.python.externs import Externs, supplied

if TYPE_CHECKING:
    from fpl.native.host.workers import Workers


# A worker that is behind by more rows than this, and than there are facts, is not worth the log it holds.
_LONGEST_LAG = 10_000


class Setting:
    """Settings with different externs may share `loaded` and `executable`, but not constants or facts.

    If it `is_json`, plain values are those of a JSON reader and writer.
    """

    def __init__(
        self,
        loaded: Loaded,
        executable: SharedExecutable,
        externs: Externs,
        engine: Engine,
        is_json: bool = False,
    ) -> None:
        self.loaded, self.executable, self.engine, self.is_json = loaded, executable, engine, is_json
        self.externs = supplied(loaded, externs)
        self.linker = Linker(loaded.program)
        self.linker.externs.update((symbol, each.on_terms) for symbol, each in self.externs.items())
        self._spare_constants = no_spare_constants()

    @cached_property
    def workers(self) -> Workers:
        from fpl.native.host.workers import Workers

        return Workers()

    def constants(self, limits: Limits, facts: Snapshot) -> Loan:
        return Loan(self._spare_constants, limits, facts)

    @contextmanager
    def changing_facts(self) -> Iterator[FactBase]:
        """What was computed from the facts is dropped, if they change in this context."""
        base = self.linker.facts
        before = base.now
        try:
            yield base
        finally:
            if base.now is not before:
                self._spare_constants = no_spare_constants()
                if "workers" in vars(self):
                    oldest = base.now.age - max(_LONGEST_LAG, base.row_count())
                    self.workers.dismiss(lambda worker: worker.facts.age < oldest)
