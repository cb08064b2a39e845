"""The two engines and the reference against each other on many small generated programs.

    cd tests && nice python -m properties.soak COUNT [FIRST_SEED] [--core]

`soak 20000` repeats the long run. It prints each difference with its seed, and then how many programs had
each form. `soak 0 SEED` prints one program. With `--core`, programs have none of the forms that are sugar.

Programs have names of their own, so that a batch of them can share one check and one build. Most batches
are large, and their C is not optimised. The others are small enough to be built as a user's program is.
"""

import gc
import os
import re
import shlex
import sys
import traceback
from argparse import ArgumentParser
from collections import Counter
from itertools import count, cycle
from typing import NamedTuple
from unittest.mock import patch

from support import load

from fpl.base.errors import CheckError, EngineError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.native.host.build import Build
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from fpl.native.host.support import uncovered
from fpl.native.host.toolchain import find_compiler
from fpl.pipeline.evaluation import Evaluation
from properties import reference
from properties.forms import forms
from properties.generator import generate
from properties.sugared_generator import generate_sugared
from properties.trees import Program

# The size of each batch, and whether it is built hastily.
_BATCHES = [(400, True), (80, False), (400, True), (400, True)]
# Options that come after the product's own. Without inlining, the C compiler takes less than half the time.
_UNOPTIMISED = ["sh", "-c", 'exec "$0" "$@" -O0 -fno-inline -Dalways_inline=unused']
_SEED = re.compile(r"(?:pred )?f(\d+)_")
_UNKNOWN = "the reference gave up"


class Trial(NamedTuple):
    """An outcome is what is printed, or `None`: a goal may fail on one engine and loop on the other."""

    seed: int
    text: str
    goal: object
    interpreted: str | None


def sugared_program(seed):
    """The time goes into the C compiler, so a program that comes out long is drawn again."""
    symbols, longest = (2, 1200) if seed % 8 == 0 else (1, 500)
    for attempt in count():
        program = generate_sugared(
            f"{seed} {attempt}", symbols, 1, f"f{seed}_", is_small=True, has_plain_goals=True
        )
        if len(program.text) - len(program.library) <= longest and forms(program):
            break
    return program


def core_program(seed):
    return generate(seed, 2 if seed % 4 == 0 else 1, 3, sequential=True, prefix=f"f{seed}_")


def loaded_together(programs, counts, differences):
    """The generator now and then writes guards that the checks cannot show disjoint. Those are left out.

    So is a program with any other error, but that counts as a difference.
    """
    symbols = [symbol for each in programs.values() for symbol in each.symbols]
    text = Program(symbols, [], next(iter(programs.values())).library).text
    try:
        return load(text), programs
    except CheckError as fault:
        kept = dict(programs)
        for error in (each for each in fault.diagnostics if each.severity == "error"):
            seed = int(_SEED.match(text, text.rfind("\n", 0, error.span.start) + 1)[1])
            if kept.pop(seed, None):
                counts[f"left out: error[{error.code}]"] += 1
                if error.code not in ("condition-4", "condition-5"):
                    differences.append((seed, error.message, {}))
        return loaded_together(kept, counts, differences)


def without(programs, names):
    return {seed: each for seed, each in programs.items() if names.isdisjoint(s.name for s in each.symbols)}


def outcome(evaluate):
    written = []
    try:
        evaluate(written.append)
    except (EvalError, LimitError):
        return None
    except EngineError as fault:
        return f"{fault!r}"
    return b"".join(written).decode()


def interpreted(loaded, goal, steps):
    limits = Limits(steps, seconds=20)
    return outcome(lambda write: Evaluation(loaded.linker, [goal], write, limits).run("interpreter"))


def expected(program, goal, is_cautious):
    try:
        text = reference.answer(program, goal, is_cautious, fuel=2_000)
    except reference.TooLong:
        return _UNKNOWN
    return None if text is None else text + "\n" * bool(text)


def compare(programs, counts, is_hasty=False):
    """The differences among these programs, which are given by their seeds."""
    errors = []
    loaded, checked = loaded_together(programs, counts, errors)
    yield from errors
    refused = {symbol.name for symbol, each in loaded.program.definitions.items() if uncovered(each)}
    programs = {seed: each for seed, each in without(checked, refused).items() if each.goals}
    counts["left out: not sequential, or no goal"] += len(checked) - len(programs)
    trials = []
    for seed, program in programs.items():
        counts.update(["programs", *["programs optimised in full"] * (not is_hasty)])
        counts.update(f"with {form}" for form in forms(program))
        for written in program.goals:
            goal, generous = loaded.goal(written.text), expected(program, written, False)
            found = interpreted(loaded, goal, 1_000 if generous in (None, _UNKNOWN) else 2_000_000)
            counts["goals without a value" if found is None else "goals with a value"] += 1
            counts["goals beyond the reference"] += generous == _UNKNOWN
            if generous not in (found, _UNKNOWN) and expected(program, written, True) != found:
                yield seed, written.text, {"reference": generous, "interpreter": found}
            trials.append(Trial(seed, written.text, goal, found))
    yield from native_differences(loaded, trials, is_hasty)


def native_differences(loaded, trials, is_hasty):
    """The goals that have values share one process, unless that shows a difference."""

    def native(some, seconds):
        goals, limits = [each.goal for each in some], Limits(seconds=seconds, megabytes=100)
        return outcome(lambda write: run(executable, loaded.program, goals, write, limits, Form.TEXT))

    compiler = patch.dict(os.environ, CC=shlex.join(_UNOPTIMISED * is_hasty + find_compiler()))
    with compiler, Build(loaded.program, [each.goal for each in trials], is_hasty=is_hasty) as build:
        executable = build.wait(Limits())
        valued = [each for each in trials if each.interpreted is not None]
        if native(valued, 60) == "".join(each.interpreted for each in valued):
            trials = [each for each in trials if each.interpreted is None]
        elif all(native([each], 20) == each.interpreted for each in valued):
            yield valued[0].seed, "the goals of the batch differ only when they run together", {}
        for trial in trials:
            found = native([trial], 0.1 if trial.interpreted is None else 20)
            if found != trial.interpreted and found != interpreted(loaded, trial.goal, 2_000_000):
                yield trial.seed, trial.text, {"interpreter": trial.interpreted, "native": found}


def soak(make, total, first):
    counts, batches = Counter(differences=0), cycle(_BATCHES)
    while counts["programs"] < total:
        size, is_hasty = next(batches)
        seeds = range(first, first + min(size, total - counts["programs"]))
        programs, added = {seed: make(seed) for seed in seeds}, Counter()
        try:
            differences = list(compare(programs, added, is_hasty))
            counts.update(added)
        except Exception:
            differences = [(first, "starts a batch that crashed, and is not counted", traceback.format_exc())]
            total -= len(seeds)
        for difference in differences:
            counts["differences"] += 1
            print("seed", *difference, flush=True)
        first = seeds.stop
        gc.collect()
        print(f"{counts['programs']} programs, {sum(os.times()[:4]):.0f} s of CPU", end="\r", file=sys.stderr)
    print(f"\nup to seed {first - 1}", *(f"{counts[name]:7} {name}" for name in sorted(counts)), sep="\n")
    return bool(counts["differences"])


def main():
    parser = ArgumentParser()
    parser.add_argument("count", type=int)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument(
        "--core", dest="make", action="store_const", const=core_program, default=sugared_program
    )
    options = parser.parse_args()
    if options.count:
        gc.disable()
        return soak(options.make, options.count, options.first_seed)
    program = options.make(options.first_seed)
    print(program.text, *(f"% {goal.text}" for goal in program.goals), sep="\n")
    return False


if __name__ == "__main__":
    sys.exit(main())
