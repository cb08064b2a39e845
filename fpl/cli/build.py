"""Write an executable that prints what `fpl eval` would, and needs neither Python nor the cache."""

import io
import os
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fpl.base.errors import EngineError, EvalError, FplError
from fpl.base.limits import Limits
from fpl.cli.conventions import Status, add_goal_options, loaded_goals
from fpl.cli.outputs import refuse_to_overwrite
from fpl.native.host.build import Build
from fpl.native.host.standalone import standalone_text
from fpl.native.host.support import obstacle
from fpl.render.failures import show_failure


def add_options(parser: ArgumentParser) -> None:
    add_goal_options(parser)
    parser.add_argument("-o", "--output", metavar="EXE", required=True, help="the executable to write")


def run(options: Namespace) -> Status:
    loaded, goals = loaded_goals(options)
    program = (goals[0].program if goals else None) or loaded.program
    if reason := obstacle(program, goals):
        raise EngineError(reason)
    with _replacing(options.output) as draft:
        standalone = standalone_text(program, goals, options.numerals, _drawn)
        with Build(program, goals, standalone) as build:
            shutil.copyfile(build.wait(Limits()), draft)
    return Status.DONE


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
