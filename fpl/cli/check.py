"""Check sorts and conditions 1 to 5, and look for missing cases. The status is 2 if there is an error."""

import sys
from argparse import ArgumentParser, Namespace

from fpl.base.diagnostics import Diagnostic, counted, has_errors
from fpl.cli.conventions import Status, report, say, write_verdict
from fpl.pipeline import languages


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(options: Namespace) -> Status:
    # A fault in a file that several of them import is told once.
    found = {str(each): each for file in options.files for each in languages.check(file)}
    diagnostics = list(found.values())
    if options.format == "json":
        import json

        write_verdict(json.dumps(list(map(_record, diagnostics)), indent=2) + "\n")
    else:
        report(diagnostics)
        if sys.stderr.isatty():
            severities = [each.severity for each in diagnostics]
            say(", ".join(counted(severities.count(each), each) for each in ("error", "warning")))
    return Status.WRONG if has_errors(diagnostics) else Status.DONE


def _record(diagnostic: Diagnostic) -> dict[str, str | int]:
    span = diagnostic.span
    return {
        "file": span.source.name,
        "line": span.line,
        "column": span.column,
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
    }
