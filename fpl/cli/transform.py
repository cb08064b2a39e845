"""Apply unfold/fold steps to a Prolog program and print the result. The derivation goes to standard error."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from fpl.base.files import read_source
from fpl.base.limits import Limits
from fpl.cli.conventions import Status, add_limit_options, limits_from, report, say, tell, write_text
from fpl.core.clauses import Indicator
from fpl.pipeline.languages import language_of
from fpl.prolog.programs import LoadedClauses, load_clauses
from fpl.prolog.syntax.printer import program_text
from fpl.prolog.unfold_fold import runs
from fpl.prolog.unfold_fold.fusion import termination_warnings
from fpl.prolog.unfold_fold.rules import Derivation, Refusal


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("script", metavar="SCRIPT", nargs="?", help="a file of define, unfold and fold steps")
    parser.add_argument(
        "--auto", type=_indicator, metavar="NAME/ARITY", help="find steps that fuse this predicate's walks"
    )
    parser.add_argument(
        "--rules",
        choices=("seki", "tamaki-sato"),
        default="seki",
        help="seki, the default, also keeps finite failure",
    )
    add_limit_options(parser, steps="steps of the derivation")


def _indicator(text: str) -> Indicator:
    if found := re.fullmatch(r"'(.*)'/(\d{1,9})", text) or re.fullmatch(r"(.+)/(\d{1,9})", text):
        return Indicator(found[1], int(found[2]))
    raise ArgumentTypeError(f"expected NAME/ARITY, found {text!r}")


def run(options: Namespace) -> Status:
    if (options.script is None) == (options.auto is None):
        options.usage_error("give either a SCRIPT or --auto NAME/ARITY")
    if not language_of(options.file, default=".pl").is_transformable:
        options.usage_error("only a Prolog program can be transformed")
    with limits_from(options) as limits:
        loaded = load_clauses(options.file)
        report([each for each in loaded.diagnostics if each.code != "singleton"])
        try:
            derivation = (_searched if options.auto else _scripted)(options, loaded, limits)
        except Refusal as refusal:
            report(refusal.diagnostics)
            return Status.FAILED
        report(list(runs.order_warnings(derivation)))
        write_text(program_text(derivation.program))
    return Status.DONE


def _scripted(options: Namespace, loaded: LoadedClauses, limits: Limits) -> Derivation:
    derivation = runs.start(loaded, options.rules, limits)
    for step in runs.read_script(read_source(Path(options.script)), loaded):
        derivation = derivation.after(step)
        tell(runs.outcome_text(derivation.outcomes[-1], loaded.operators))
    return derivation


def _searched(options: Namespace, loaded: LoadedClauses, limits: Limits) -> Derivation:
    def search(rules: str, limits: Limits) -> Derivation:
        return runs.fused(runs.start(loaded, rules, limits), options.auto)

    derivation = search(options.rules, limits)
    for outcome in derivation.outcomes:
        tell(runs.outcome_text(outcome, loaded.operators))
    report(list(termination_warnings(derivation)))
    if not derivation.outcomes:
        say(f"note: found nothing to fuse in `{options.auto}`; the program is unchanged")
    if options.rules == "seki" and search("tamaki-sato", Limits()).folds > derivation.folds:
        say("note: --rules tamaki-sato would fuse more, as it can fold inherited atoms")
    return derivation
