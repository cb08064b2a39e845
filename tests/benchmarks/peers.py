"""FPL beside GHC and Maude: wall time and peak memory on REC files, and on the programs of everyday/.

The executable of `fpl build` meets that of `ghc -O2`, and `fpl eval` with an empty cache meets Maude, each
as a whole process. It prints Markdown, and ends with status 1 if answers differ or FPL gives none. It needs
GNU time.
"""

import argparse
import csv
import hashlib
import os
import resource
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import translations

from fpl.base.errors import CheckError

EVERYDAY = Path(__file__).with_name("everyday")
FPL = [sys.executable, "-m", "fpl"]
MAUDE = ["maude", "-no-banner", "-no-advise", "-no-wrap", "-batch"]
ONCE_SECONDS = 5  # a job that takes longer is not repeated
SMALL_OUTPUT_BYTES = 1 << 20  # writing so little to a file does not show in the time


@dataclass
class Job:
    name: str
    path: Path
    group: str = ""
    expected: str = ""


@dataclass
class Result:
    """`fault` says why there is no answer. After a timeout, `seconds` is a lower bound."""

    seconds: float = 0
    megabytes: float = 0
    answer: str = ""
    fault: str = ""
    is_single: bool = False


def deepest_stack():
    """Maude recurses on the C stack."""
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))


def run_once(command, output, timeout):
    """GNU time starts the command, because a child of Python would count Python's memory as its own."""
    with tempfile.TemporaryDirectory() as folder, open(output, "wb") as sink:
        report = Path(folder, "report")
        started = time.perf_counter()
        process = subprocess.Popen(
            ["time", "-f", "%M", "-o", report, *command],
            stdin=subprocess.DEVNULL,
            stdout=sink,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"FPL_CACHE": str(Path(folder, "cache"))},
            process_group=0,
            preexec_fn=deepest_stack if command[0] == "maude" else None,
        )

        def stop():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        alarm = threading.Timer(timeout, stop)
        alarm.start()
        try:
            status = process.wait()
            seconds = time.perf_counter() - started
        finally:
            alarm.cancel()
            if process.returncode is None:
                stop()
        if status != 0:
            return (
                Result(timeout, fault="timeout") if seconds >= timeout else Result(fault=f"status {status}")
            )
        return Result(seconds, int(report.read_text().split()[-1]) / 1024)


def measure(command, options, answer_of=bytes):
    """One run is checked, by a digest taken after it. The others write to the null device."""
    with tempfile.NamedTemporaryFile() as output:
        first = run_once(command, output.name, options.timeout)
        if first.fault:
            return first
        digest = hashlib.sha256()
        for line in output.file:
            digest.update(answer_of(line).replace(b" ", b""))
        is_small = output.tell() < SMALL_OUTPUT_BYTES
    is_single = first.seconds > ONCE_SECONDS
    runs = [first] if is_small or is_single else []
    while not is_single and len(runs) < options.repeats:
        runs.append(run_once(command, os.devnull, options.timeout))
        if runs[-1].fault:
            return runs[-1]
    seconds = statistics.median(each.seconds for each in runs)
    megabytes = statistics.median(each.megabytes for each in runs)
    return Result(seconds, megabytes, digest.hexdigest(), is_single=is_single)


def build_and_measure(build, executable, options):
    if build and subprocess.run(build, stdout=sys.stderr).returncode != 0:
        return Result(fault="not built")
    return measure([executable], options)


def against_ghc(job, haskell, folder, options):
    """GHC's executable is kept for as long as its source stays the same."""
    source, theirs, ours = folder / "Main.hs", folder / "ghc", folder / "fpl"
    ghc = None
    if not (theirs.exists() and source.exists() and source.read_text(encoding="utf-8") == haskell):
        theirs.unlink(missing_ok=True)
        source.write_text(haskell, encoding="utf-8")
        ghc = ["ghc", "-O2", "-v0", "-w", "-outputdir", folder / "objects", source, "-o", theirs]
    build = [*FPL, "build", job.path, *["main"] * (job.group == "everyday"), "-o", ours]
    return build_and_measure(build, ours, options), build_and_measure(ghc, theirs, options)


def against_maude(job, script, folder, options):
    source = folder / "main.maude"
    source.write_text(script, encoding="utf-8")
    ours = measure([*FPL, "eval", job.path], options)
    return ours, measure([*MAUDE, source], options, translations.maude_answer)


class Table:
    """Rows of our result and a peer's. A ratio is ours over theirs."""

    def __init__(self, title, ours, theirs):
        self.title, self.names = title, (ours, theirs)
        self.rows, self.time_ratios, self.memory_ratios = [], {}, {}
        self.has_bound = False

    def add(self, name, ours, theirs):
        time_ratio = memory_ratio = ""
        if not ours.fault and theirs.fault in ("", "timeout"):
            self.time_ratios[name] = ours.seconds / theirs.seconds
            self.has_bound |= bool(theirs.fault)
            time_ratio = f"{'< ' * bool(theirs.fault)}{self.time_ratios[name]:.2f}"
        if not ours.fault and not theirs.fault:
            self.memory_ratios[name] = ours.megabytes / theirs.megabytes
            memory_ratio = f"{self.memory_ratios[name]:.2f}"
        sizes = ["" if each.fault else f"{each.megabytes:.1f}" for each in (ours, theirs)]
        self.rows.append([name, seconds_text(ours), seconds_text(theirs), time_ratio, *sizes, memory_ratio])
        print(*self.names, *self.rows[-1], sep="  ", file=sys.stderr, flush=True)

    def __str__(self):
        ours, theirs = self.names
        times, sizes = summary(self.time_ratios, "< " * self.has_bound), summary(self.memory_ratios, "")
        rows = [
            ["file", f"{ours}, s", f"{theirs}, s", "ratio", f"{ours}, MB", f"{theirs}, MB", "ratio"],
            ["---", *["---:"] * 6],
            *self.rows,
            ["**geometric mean**", "", "", times[0], "", "", sizes[0]],
            ["**worst**", "", "", times[1], "", "", sizes[1]],
        ]
        return "\n".join([f"### {self.title}\n", *(f"| {' | '.join(row)} |" for row in rows), ""])


def seconds_text(result):
    if result.fault:
        return f"> {result.seconds:g}" if result.fault == "timeout" else result.fault
    return f"{result.seconds:.3f}" + " ¹" * result.is_single


def summary(ratios, sign):
    if not ratios:
        return "", ""
    return f"{sign}{statistics.geometric_mean(ratios.values()):.2f}", f"{max(ratios.values()):.2f}"


def jobs(options):
    """With `--answers`, a folder stands for the files that the table lists under it."""
    rows = []
    if options.answers:
        with options.answers.open(encoding="utf-8") as table:
            rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    known = {(options.answers.parent / row["file"]).resolve(): row for row in rows}
    for given in options.paths:
        for path in sorted(given.rglob("*.rec")) if given.is_dir() else [given]:
            row = known.get(path.resolve())
            if row and (not options.sets or row["set"] in options.sets):
                yield Job(path.stem, path, row["set"], row["sha256"])
            elif not row and not (known and given.is_dir()):
                yield Job(path.stem, path)
    if options.everyday:
        yield from (Job(path.stem, path, "everyday") for path in sorted(EVERYDAY.glob("*.fpl")))


def compare(job, tables, options):
    """Adds the job's rows to the tables, and returns whether its answers are in order."""
    folder = options.keep.resolve() / f"{job.path.resolve().parent.name}-{job.name}"
    folder.mkdir(parents=True, exist_ok=True)
    pairs = []

    def record(table, pair, mark=""):
        tables[table].add(job.name + mark, *pair)
        pairs.append(pair)

    if job.group == "everyday":
        if "ghc" not in options.skip:
            twin = job.path.with_suffix(".hs").read_text(encoding="utf-8")
            record("everyday", against_ghc(job, twin, folder, options))
    else:
        specification = translations.Specification(job.path)
        if "ghc" not in options.skip and job.group != "large":
            pair = against_ghc(job, translations.haskell(specification), folder, options)
            record("ghc", pair, " ²" * specification.needs_sharing())
        if "maude" not in options.skip:
            pair = against_maude(job, translations.maude(specification), folder, options)
            record("large" if job.group == "large" else "maude", pair)
    answers = {each.answer for pair in pairs for each in pair if not each.fault}
    agree = len(answers) <= 1 and all(each.startswith(job.expected) for each in answers)
    return agree and not any(ours.fault for ours, _ in pairs)


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, metavar="FOLDER_OR_FILE")
    parser.add_argument("--answers", type=Path, metavar="TSV", help="with the columns file, set and sha256")
    parser.add_argument("--sets", nargs="+", help="only these sets of --answers; GHC is not run on `large`")
    parser.add_argument("--everyday", action="store_true", help="also run the programs of everyday/")
    parser.add_argument("--repeats", type=int, default=3, metavar="N")
    parser.add_argument("--timeout", type=float, default=45, metavar="SECONDS", help="for each run")
    parser.add_argument("--skip", action="append", choices=("ghc", "maude"), default=[])
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keeps translations and executables")
    options = parser.parse_args()
    if options.sets and not options.answers:
        parser.error("--sets needs --answers")
    if options.repeats < 1 or options.timeout <= 0:
        parser.error("--repeats and --timeout must be above 0")
    for path in filter(None, [*options.paths, options.answers]):
        if not path.exists():
            parser.error(f"{path} does not exist")
    for tool in ("time", "ghc", "maude"):
        if tool not in options.skip and not shutil.which(tool):
            parser.error(f"{tool} is not installed")
    if not any(jobs(options)):
        parser.error("there is nothing to run")
    return options


def main():
    options = parse_options()
    tables = {
        "ghc": Table("Executables", "fpl build", "GHC"),
        "maude": Table("Whole process, empty cache", "fpl eval", "Maude"),
        "large": Table("Large files: whole process, empty cache", "fpl eval", "Maude"),
        "everyday": Table("Everyday programs", "fpl build", "GHC"),
    }
    wrong = []
    with tempfile.TemporaryDirectory() as scratch:
        options.keep = options.keep or Path(scratch)
        for job in jobs(options):
            try:
                if not compare(job, tables, options):
                    wrong.append(job.name)
            except CheckError as fault:
                print(fault, file=sys.stderr)
                wrong.append(job.name)
    print(*(table for table in tables.values() if table.rows), sep="\n")
    print(f"Medians of {options.repeats}. Memory is the peak of the largest process. `>` marks a timeout.")
    print(f"¹ Took over {ONCE_SECONDS} s, and ran once.")
    print("² The Haskell names a rule's repeated recursive calls, which could else take exponential time.")
    print(f"\nAnswers differ or are missing: {', '.join(wrong)}." if wrong else "\nAll answers agree.")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
