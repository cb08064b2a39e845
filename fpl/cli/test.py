"""Try the laws of each file on small values, then on random ones. This can refute a law, but not prove it."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from fpl.base.errors import CheckError, FplError, LimitError
from fpl.base.limits import Limits
from fpl.cli.conventions import (
    Status,
    add_facts_option,
    add_limit_options,
    give_facts,
    limits_from,
    positive,
    printable_lines,
    report,
    say,
    write_verdict,
)
from fpl.laws.report import is_wrong, report_lines
from fpl.laws.tester import STEPS_PER_CASE, Tester, Verdict
from fpl.pipeline import languages

_BY_GRAVITY = (Status.DONE, Status.LIMIT, Status.FAILED, Status.WRONG)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    whole = positive(int, "a whole number")
    parser.add_argument("--cases", type=whole, default=1000, metavar="N", help="for each law; default: 1000")
    parser.add_argument("--seed", type=whole, default=1, metavar="N", help="of the random cases; default: 1")
    add_facts_option(parser)
    add_limit_options(parser, steps=f"rewrites for each case; default: {STEPS_PER_CASE}")


def run(options: Namespace) -> Status:
    with limits_from(options) as limits:
        unused = {name for name, _ in options.facts}
        statuses = [status for file in options.files for status in _test_file(file, options, limits, unused)]
    if unused and Status.WRONG not in statuses:
        raise FplError(f"none of the programs declares `extern pred {min(unused)}`")
    return max(statuses, key=_BY_GRAVITY.index, default=Status.DONE)


def _test_file(file: str, options: Namespace, limits: Limits, unused: set[str]) -> Iterator[Status]:
    """Of several files, each takes the facts that it declares, and their names leave `unused`."""
    try:
        loaded = languages.load_equations(file)
        unused &= give_facts(options, loaded, is_choosy=len(options.files) > 1)
        testers = [Tester(loaded, law, limits) for law in loaded.laws]
    except LimitError:
        raise
    except FplError as fault:
        if isinstance(fault, CheckError):
            report(fault.diagnostics)
        else:
            say(f"error: {fault}")
        yield Status.WRONG
        return
    report([each for each in loaded.diagnostics if each.code == "typo"])
    if not testers:
        say(f"note: {file} has no laws")
    for tester in testers:
        try:
            found = tester.run(options.cases, options.seed)
        except LimitError as limit:
            if tester.findings.counts[Verdict.FALSE]:  # it was being shrunk
                _show(tester, options.seed)
            tried = tester.findings.counts.total()
            raise LimitError(f"{limit}, in the law `{tester.law.name}`; cases tried: {tried}") from None
        _show(tester, options.seed)
        yield Status.FAILED if is_wrong(found) else Status.LIMIT if found.has_reached_limit else Status.DONE


def _show(tester: Tester, seed: int) -> None:
    write_verdict(printable_lines("".join(f"{line}\n" for line in report_lines(tester, seed))))
