"""From a program to an executable, by way of the cache or of the C compiler."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from fpl.base.errors import EngineError
from fpl.base.limits import Limits
from fpl.core.flat.graph import functions_in, reachable
from fpl.core.flat.program import Goal, Program
from fpl.core.sorts import Function
from fpl.native.codegen.accesses import store_functions
from fpl.native.host.fingerprint import digest, engine_key, executable_key, runtime_key
from fpl.native.host.known_calls import with_known_calls
from fpl.native.host.store import Store

if TYPE_CHECKING:
    from fpl.native.host.toolchain import Job

_POLL_SECONDS = 0.002
_GIVEN_SHARE, _LONGEST_PAUSE = 4, 0.03
_GIVING_SECONDS = 1.5  # a build that takes longer may well end after the caller's own work
_SAMPLED_GOALS = 200


class Build:
    """A context in which a program is compiled in the background, unless the cache has it.

    Entering does not raise `EngineError`: `poll` and `wait` do, with the reason. The executable is sure
    to last only as long as the context, and leaving that stops whatever still runs.

    It can evaluate any goal, but most care goes to what `goals` and the program's entries can call.
    `standalone` is C from `standalone_text` to link in. Such an executable is not kept in the cache.
    With `is_hasty`, compiling takes a third of the time. The slower code serves only other hasty builds.
    One that `is_lasting` leaves its executable to the cache, which may drop it, and so holds no folder.
    Only one that `reads_json` has the reader and writer of JSON Lines. A stand-alone one has them in its C.
    """

    def __init__(
        self,
        program: Program,
        goals: Sequence[Goal] = (),
        standalone: str | None = None,
        is_hasty: bool = False,
        is_lasting: bool = False,
        reads_json: bool = False,
    ) -> None:
        self._is_hasty, self._is_lasting, self._reads_json = is_hasty, is_lasting, reads_json
        program, self._goals = with_known_calls(program, goals)
        self._jobs: list[Job] = []
        self._started = self._last_gave_way = time.monotonic()
        self._standalone = standalone
        self._cleanup = ExitStack()
        self._steps = self._build(program)
        self._outcome: Path | EngineError | None = None

    def __enter__(self) -> Build:
        try:
            self._advance()
        except BaseException:
            self._cleanup.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._steps.close()
        self._cleanup.close()

    def disown(self) -> None:
        """In the child of a fork: what runs, and its folder, are the parent's."""
        self._cleanup.pop_all()
        for job in self._jobs:
            job.disown()

    def poll(self) -> Path | None:
        """The executable, if it is ready."""
        self._advance()
        if isinstance(self._outcome, EngineError):
            raise self._outcome
        return self._outcome

    def give_way(self) -> None:
        """For a caller that works meanwhile: mostly sleeps, if the compiler could use its core."""
        is_recent = time.monotonic() - self._started < _GIVING_SECONDS
        if is_recent and sum(job.is_running() for job in self._jobs) >= _cores():
            time.sleep(min(_GIVEN_SHARE * (time.monotonic() - self._last_gave_way), _LONGEST_PAUSE))
        self._last_gave_way = time.monotonic()

    def wait(self, limits: Limits) -> Path:
        while (executable := self.poll()) is None:
            limits.check_time()
            time.sleep(_POLL_SECONDS)
        return executable

    def _advance(self) -> None:
        try:
            self._outcome = self._outcome or next(self._steps)
        except EngineError as error:
            self._outcome = error
        except OSError as error:
            self._outcome = EngineError(f"native code could not be built: {error}")

    def _build(self, program: Program) -> Generator[Path | None, None, None]:
        """Yields `None` whenever it has to wait, and at last the executable."""
        store = Store()
        engine = engine_key()
        key = executable_key(engine, program)
        if self._reads_json:
            key = digest(key.encode(), b"json")
        cached = None if self._standalone else store.find(key)
        if self._is_hasty:
            key = digest(key.encode(), b"hasty")
            cached = cached or store.find(key)
        yield cached or (yield from self._compile(program, store, engine, key))

    def _compile(self, program: Program, store: Store, engine: str, key: str) -> Generator[None, None, Path]:
        # A run that finds its executable in the cache has no use for these.
        from fpl.native.codegen import sources
        from fpl.native.host.toolchain import Job, find_compiler, libraries, static_gmp

        compiler = find_compiler()
        folder = store.work_folder()
        self._cleanup.callback(shutil.rmtree, folder, ignore_errors=True)

        def start(output: str, *arguments: str) -> Job:
            job = Job(compiler, list(arguments), folder / output)
            self._cleanup.callback(job.stop)
            self._jobs.append(job)
            return job

        def start_unit(name: str, unit: sources.Unit) -> Job:
            source = folder / f"{name}.c"
            source.write_text(unit.text, encoding="utf-8")
            return start(f"{name}.o", unit.level, "-pipe", "-c", str(source))

        objects: list[str] = []
        jobs: list[Job] = []
        to_keep: dict[str, Job] = {}
        json = [sources.json_unit()] if self._reads_json and not self._standalone else []
        stores = [sources.store_unit()] if store_functions(program) else []
        for number, unit in enumerate([*sources.runtime_units(), *json, *stores]):
            name, runtime = f"runtime{number}", runtime_key(f"{engine} {unit}", compiler[0])
            objects.append(str(folder / f"{name}.o"))
            if cached := store.find(runtime):
                shutil.copyfile(cached, objects[-1])
            else:
                to_keep[runtime] = start_unit(name, unit)

        from fpl.native.codegen.emit import hasty_units, program_units

        if self._is_hasty:
            units = hasty_units(program)
        else:
            units = program_units(
                program, _likely_called(program, self._goals), 1 if self._standalone else _cores()
            )
        for number, unit in enumerate(units):
            while sum(not job.is_done() for job in jobs) >= max(2, _cores()):
                yield None
            jobs.append(start_unit(f"program{number}", unit))
        for runtime, job in to_keep.items():
            while not job.is_done():
                yield None
            store.keep(runtime, job.output)
        while not all(job.is_done() for job in jobs):
            yield None
        objects += [str(job.output) for job in jobs]
        if self._standalone:
            objects += ["-O2" if self._reads_json else "-O0", str(source := folder / "standalone.c")]
            source.write_text(self._standalone, encoding="utf-8")
            for gmp in static_gmp():
                with suppress(EngineError):
                    link = start("program", *objects, *gmp, *libraries())
                    while not link.is_done():
                        yield None
                    return link.output
        link = start("program", *objects, *libraries())
        while not link.is_done():
            yield None
        if not self._standalone:
            store.keep(key, link.output)
            if self._is_lasting and folder.parent == store.folder and (kept := store.find(key)):
                self._cleanup.close()
                return kept
        return link.output


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _likely_called(program: Program, goals: Sequence[Goal]) -> set[Function]:
    """Only speed depends on this, so a sample of the goals will do."""
    sample = goals[:: 1 + len(goals) // _SAMPLED_GOALS]
    lambdas = {each.code for each in program.closures if each.code and each.code.written}
    entries = (each for each in program.entries if each not in lambdas)  # their callers decide
    return {*entries, *(each for goal in sample for each in functions_in(reachable(goal.roots())))}
