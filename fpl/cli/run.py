"""Apply a function of one argument to each record of a file, and write a result for each, in order."""

import io
import os
import stat
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Generator, Iterator
from contextlib import closing, nullcontext, suppress

from fpl.base.diagnostics import counted
from fpl.base.errors import FplError
from fpl.base.files import note_read, was_read
from fpl.cli.applying import Applier, Mishap, Outcome
from fpl.cli.conventions import (
    Status,
    add_engine_option,
    add_facts_option,
    add_limit_options,
    give_facts,
    limits_from,
    positive,
    report_surprises,
    say,
    tell,
    warn_of_data,
    write_bytes,
)
from fpl.core.notation import signature_text
from fpl.core.sorts import AnySort
from fpl.data.cells import Habits
from fpl.data.dates import ORDERS
from fpl.data.inputs import FORMATS, Portion, divided, read_portions
from fpl.data.numbers import MARKS
from fpl.data.records import DataError
from fpl.data.results import Csv, JsonLines
from fpl.data.text import open_data, pieces
from fpl.pipeline import languages
from fpl.python.callers import Caller
from fpl.python.calls import Calls
from fpl.python.executables import SharedExecutable
from fpl.python.settings import Setting
from fpl.render.progress import Progress

_STANDARD_INPUT = "<stdin>"
_MOST_JOBS = 256
# Of a smaller file, too much is read ahead for its share to say how far the run is.
_LARGE_FILE = 1 << 22


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("function", metavar="FUNCTION", nargs="?")
    parser.add_argument(
        "input", metavar="INPUT", nargs="?", help="JSON Lines, a JSON array or CSV; default: standard input"
    )
    parser.add_argument("--input-format", choices=FORMATS, help="default: by the ending of INPUT")
    parser.add_argument("--format", choices=("jsonl", "csv"), default="jsonl", help="of the results")
    parser.add_argument(
        "--keep-going", action="store_true", help="write an error in the place of a bad record, and go on"
    )
    parser.add_argument(
        "--jobs", type=positive(int, "a whole number"), default=1, metavar="N", help="use N processes"
    )
    add_facts_option(parser)
    add_engine_option(parser)
    group = parser.add_argument_group("for CSV that leaves it open")
    group.add_argument("--decimal-mark", choices=MARKS, metavar="MARK", help="`.` or `,`")
    group.add_argument("--date-order", choices=ORDERS, help="day or month first")
    add_limit_options(parser, "rewrites for each record; this keeps to the interpreter")


def run(options: Namespace) -> Status:
    if options.function is None or "(" in options.function:
        options.usage_error(
            "the name of a function is needed after the file; for a goal, did you mean `eval`?"
        )
    if options.jobs > _MOST_JOBS:
        options.usage_error(f"--jobs may be at most {_MOST_JOBS}")
    if options.max_steps and options.engine == "native":
        options.usage_error("native code does not count steps: use --timeout in place of --max-steps")
    with limits_from(options) as limits:
        caller = _caller(options)
        (sort,), outputs, *_ = (caller.twin or caller).task.signature
        source = _Source(options.input)
        is_csv = options.format == "csv"
        writer = Csv(outputs, caller.is_several, options.keep_going) if is_csv else JsonLines()
        applier = Applier(caller, source.name, writer, limits, options.keep_going)
        with closing(_outcomes(applier, source.portions(sort, options), options.jobs)) as outcomes:
            return _Report(source, applier).of(outcomes)


def _caller(options: Namespace) -> Caller:
    loaded = languages.load_equations(options.file)
    report_surprises(loaded)
    calls = Calls(Setting(loaded, SharedExecutable(loaded), {}, options.engine, is_json=True))
    give_facts(options, loaded, base=calls.setting.linker.facts)
    caller = calls.caller(options.function, None, is_plain=True)
    inputs, outputs, *_ = caller.task.signature
    if len(inputs) != 1:
        signature = signature_text(options.function, inputs, outputs)
        raise FplError(
            f"`{signature}` takes {counted(len(inputs), 'argument')}, but a record is one; "
            "write a function that takes them as the fields of a record"
        )
    return caller


class _Source:
    def __init__(self, path: str | None) -> None:
        if path is not None and path != "-":
            self.name, self.file = path, open_data(path)
        elif sys.stdin is None:
            raise FplError("standard input is closed, and no INPUT is named")
        else:
            self.name, self.file = _STANDARD_INPUT, open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
            note_read(self.file.fileno())
        self.descriptor, self.is_typed = self.file.fileno(), self.file.isatty()
        with suppress(OSError):
            if stat.S_ISREG((output := os.fstat(sys.stdout.fileno())).st_mode) and was_read(output):
                raise FplError("standard output is a file that this run reads; send the results to another")

    def portions(self, sort: AnySort, options: Namespace) -> Iterator[Portion]:
        habits = Habits(options.decimal_mark, options.date_order)
        with self.file:
            texts = pieces(self.file, self.name)
            yield from read_portions(texts, self.name, sort, options.input_format, habits, warn_of_data)

    def share_read(self) -> str:
        with suppress(OSError):
            if (size := os.fstat(self.descriptor).st_size) > _LARGE_FILE:
                return f", {os.lseek(self.descriptor, 0, os.SEEK_CUR) / size:.0%} of {self.name}"
        return ""


def _outcomes(applier: Applier, read: Iterator[Portion], jobs: int) -> Generator[Outcome, None, None]:
    portions = (each for portion in read for each in divided(portion, lambda: applier.size))
    for portion in portions:
        yield applier.apply(portion)
        if jobs > 1 and hasattr(os, "fork") and applier.is_settled():
            from fpl.cli.jobs import outcomes_of_jobs

            yield from outcomes_of_jobs(applier, portions, jobs)
            return


class _Report:
    """Writes the outcomes, and says how the run went."""

    def __init__(self, source: _Source, applier: Applier) -> None:
        self.source, self.applier = source, applier
        self.heading = applier.writer.heading.encode()
        self.records = self.mishaps = 0
        self.first: Mishap | None = None
        self.progress = Progress(io.StringIO() if source.is_typed else sys.stderr, self.status)

    def status(self) -> str:
        errors = f", {self.mishaps:,} with errors" if self.mishaps else ""
        return f"{self.records:,} records{errors}{self.source.share_read()}"

    def of(self, outcomes: Iterator[Outcome]) -> Status:
        try:
            with self.progress:
                stop = self.write_all(outcomes)
        except DataError as error:
            stop = Mishap(Status.WRONG, error.line, error.problem)
        if self.first:
            self.show(self.first)
            say(f"{self.mishaps:,} of {self.records:,} records had errors; the first is shown above")
        if stop:
            self.show(stop)
        return mishap.status if (mishap := stop or self.first) else Status.DONE

    def write_all(self, outcomes: Iterator[Outcome]) -> Mishap | None:
        for outcome in outcomes:
            self.write(outcome.data)
            self.applier.learn(outcome)
            self.records += outcome.records
            self.mishaps += outcome.mishaps
            self.first = self.first or outcome.first
            if isinstance(outcome.stops, BaseException):
                raise outcome.stops
            if outcome.stops:
                return outcome.stops
            self.applier.limits.check_time()
        self.write(b"")
        return None

    def write(self, data: bytes) -> None:
        with self.progress.aside(ends_in_line=False) if sys.stdout.isatty() else nullcontext():
            write_bytes(self.heading + data)
        self.heading = b""

    def show(self, mishap: Mishap) -> None:
        kind = "error[limit]" if mishap.status is Status.LIMIT else "error"
        tell(f"{self.source.name}:{mishap.line}: {kind}: {mishap.problem}\n")
        with suppress(OSError):
            sys.stderr.write(mishap.drawn)
            sys.stderr.flush()
