"""Which executable serves a goal or a call from Python."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from fpl.base.errors import CheckError
from fpl.core.flat.program import Program
from fpl.core.sorts import Function, Predicate
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.native_code import NativeCode

if TYPE_CHECKING:
    from fpl.native.host.service import Service


class SharedExecutable:
    """The one for all of a program's functions and most predicates. Nothing is done until it is wanted."""

    def __init__(self, loaded: Loaded) -> None:
        self.code = NativeCode()
        self._loaded = loaded
        self._made: dict[None, tuple[Service, Mapping[Predicate, Function]]] = {}

    @property
    def service(self) -> Service:
        return self._parts[0]

    @property
    def tests(self) -> Mapping[Predicate, Function]:
        """The `BOOL` function of each predicate that it has."""
        return self._parts[1]

    @cached_property
    def _parts(self) -> tuple[Service, Mapping[Predicate, Function]]:
        """Threads that come at once must all get the same."""
        from fpl.native.host.service import Service

        program, tests = _with_tests(self._loaded)
        return self._made.setdefault(None, (Service(program), tests))


def shared_predicates(loaded: Loaded) -> list[Predicate]:
    """A table with all its arguments known is much code, which few programs call."""
    return [each for each in loaded.own_predicates() if each.kind != "table"]


def _with_tests(loaded: Loaded) -> tuple[Program, dict[Predicate, Function]]:
    """It leaves out the modes that queries have needed, so that its key in the cache is always the same."""
    if predicates := shared_predicates(loaded):
        loaded = copy(loaded)
        loaded.remembered = loaded.stages.compiled._replace(program=loaded.program)
        extension = Extension(loaded)
        with suppress(CheckError):
            compiled = set(extension.tests(predicates, []))
            tests = {}
            for predicate in predicates:
                with suppress(CheckError):
                    tests[predicate] = extension.compiler.entry(predicate)
            entries = [*loaded.program.entries, *(each for each in tests.values() if each in compiled)]
            return replace(extension.program, entries=entries), tests
    return loaded.program, {}
