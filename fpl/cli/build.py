"""Write an executable that prints what `fpl eval` or `fpl run` would, and needs no Python."""

import io
import os
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fpl.base.errors import EngineError, EvalError, FplError
from fpl.base.limits import Limits
from fpl.cli.conventions import Status, add_goal_options, give_facts, loaded_goals, report
from fpl.cli.outputs import refuse_to_overwrite
from fpl.core.flat.program import Goal, Program
from fpl.data.records import DEEPEST_JSON, LARGEST_RECORD
from fpl.native.codegen.shape_words import LineLimits, shape_words, uncovered_shape
from fpl.native.host.build import Build
from fpl.native.host.standalone import facts_text, standalone_lines_text, standalone_text
from fpl.native.host.support import obstacle
from fpl.pipeline.languages import load_equations
from fpl.pipeline.native_facts import all_facts
from fpl.python.calls import Calls
from fpl.python.executables import SharedExecutable
from fpl.python.settings import Setting
from fpl.render.failures import show_failure


def add_options(parser: ArgumentParser) -> None:
    add_goal_options(parser)
    parser.add_argument("-o", "--output", metavar="EXE", required=True, help="the executable to write")
    parser.add_argument(
        "--run", metavar="FUNCTION", help="in place of a goal: apply this to each record of JSON Lines"
    )


def run(options: Namespace) -> Status:
    program, goals, standalone = _for_goals(options) if options.run is None else _for_lines(options)
    with (
        _replacing(options.output) as draft,
        Build(program, goals, standalone, reads_json=options.run is not None) as build,
    ):
        shutil.copyfile(build.wait(Limits()), draft)
    return Status.DONE


def _for_goals(options: Namespace) -> tuple[Program, Sequence[Goal], str]:
    loaded, goals = loaded_goals(options)
    program = (goals[0].program if goals else None) or loaded.program
    if reason := obstacle(program, goals):
        raise EngineError(reason)
    facts = facts_text(all_facts(program, loaded.linker.facts.now))
    return program, goals, standalone_text(program, goals, options.numerals, _drawn) + facts


def _for_lines(options: Namespace) -> tuple[Program, Sequence[Goal], str]:
    if options.goal is not None or options.numerals:
        options.usage_error("--run takes the place of a goal and of --numerals")
    loaded = load_equations(options.file)
    report([each for each in loaded.diagnostics if each.code in ("typo", "meta")])
    calls = Calls(Setting(loaded, SharedExecutable(loaded), {}, "native"))
    served = calls.caller(options.run, 1, is_plain=True).task.served
    program, goals = served.service.program, [served.goal]
    if reason := obstacle(program, goals) or served.obstacle or uncovered_shape(served.function):
        raise EngineError(reason)
    table = shape_words(served.function, served.service.tables, LineLimits(LARGEST_RECORD, DEEPEST_JSON))
    give_facts(options, loaded)
    facts = facts_text(all_facts(program, loaded.linker.facts.now))
    return program, goals, standalone_lines_text(program, served.goal, table, _drawn) + facts


def _drawn(failure: EvalError) -> str:
    text = io.StringIO()
    show_failure(failure, text)
    return text.getvalue()


@contextmanager
def _replacing(path: str) -> Iterator[Path]:
    """An empty executable, which takes the place of `path` in one step if all goes well."""
    refuse_to_overwrite(path)
    target = Path(os.path.realpath(path))
    try:
        if path.endswith(os.sep) or (target.exists() and not target.is_file()):
            raise FplError(f"cannot write {path}: it is not a regular file")
        with tempfile.TemporaryDirectory(prefix=".fpl-build-", dir=target.parent) as folder:
            draft = Path(folder, "executable")
            draft.touch(0o777)
            yield draft
            draft.replace(target)
    except OSError as fault:
        raise FplError(f"cannot write {path}: {fault.strerror}") from None
