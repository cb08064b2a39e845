"""Prove or refute the laws of a file, or show that its functions are total."""

import json
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from fpl.base.errors import FplError
from fpl.base.files import read_data
from fpl.cli.conventions import (
    Status,
    add_limit_options,
    limits_from,
    positive,
    printable_lines,
    report,
    say,
    write_verdict,
)
from fpl.cli.outputs import output_file, refuse_to_overwrite
from fpl.laws.tester import STEPS_PER_CASE
from fpl.laws.verdicts import USUAL_EFFORT, LawReport, TotalityReport
from fpl.pipeline import languages

_STATUSES = {"PROVED": Status.DONE, "total": Status.DONE, "OPEN": Status.LIMIT, "unknown": Status.LIMIT}
_BY_GRAVITY = (Status.DONE, Status.LIMIT, Status.FAILED)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--law", action="append", metavar="NAME", help="only this law; may be repeated")
    parser.add_argument(
        "--effort",
        type=positive(float, "a number"),
        default=USUAL_EFFORT,
        metavar="SECONDS",
        help=f"for each law or function; default: {USUAL_EFFORT}",
    )
    parser.add_argument("--proof", action="store_true", help="print each proof in full")
    parser.add_argument("--total", action="store_true", help="report on the functions, and not on the laws")
    parser.add_argument("--format", choices=("text", "json"), default="text")
    parser.add_argument("--save", metavar="FILE", help="write the proofs as JSON")
    parser.add_argument("--replay", metavar="FILE", help="check saved proofs, and search for none")
    add_limit_options(parser, steps=f"rewrites for each case that is tried; default: {STEPS_PER_CASE}")


def run(options: Namespace) -> Status:
    for option, others in ("total", ("law", "proof", "save", "replay")), ("replay", ("proof",)):
        for other in others:
            if getattr(options, option) and getattr(options, other):
                options.usage_error(f"--{option} does not go with --{other}")
    with limits_from(options) as limits:
        loaded = languages.load_equations(options.file)
        report([each for each in loaded.diagnostics if each.code == "typo"])
        saved = None if options.replay is None else read_data(Path(options.replay))
        if options.save is not None:
            refuse_to_overwrite(options.save, "--save")
            if os.path.isdir(options.save) or not os.path.isdir(os.path.dirname(options.save) or "."):
                raise FplError(f"cannot write {options.save}: it is a folder, or is in one that is missing")

        from fpl.laws.proving import Proving, chosen_laws  # these load Z3
        from fpl.laws.session import Session
        from fpl.laws.surveying import totality_reports

        laws = chosen_laws(loaded, options.law)
        session = Session(loaded, limits, options.effort)
        if options.total:
            return _show(totality_reports(session), options)
        if not laws:
            say(f"note: {options.file} has no laws")
        proving = Proving(session)
        status = _show(
            proving.reports(laws) if saved is None else proving.replayed(laws, saved, options.replay), options
        )
    if options.save is not None:
        text = proving.saved()
        with output_file(options.save, "--save") as file:
            file.write(text)
    return status


def _show(reports: Iterable[LawReport | TotalityReport], options: Namespace) -> Status:
    """Text comes as it is found. JSON is one array, with what was settled even if a limit ends the run."""
    shown = []
    try:
        for each in reports:
            shown.append(each)
            if options.format == "text":
                write_verdict(printable_lines("".join(f"{line}\n" for line in each.lines(options.proof))))
    finally:
        if options.format == "json":
            write_verdict(json.dumps(list(map(asdict, shown)), indent=2) + "\n")
    statuses = (_STATUSES.get(each.verdict, Status.FAILED) for each in shown)
    return max(statuses, key=_BY_GRAVITY.index, default=Status.DONE)
