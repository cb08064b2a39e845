"""The two engines against each other on many small generated programs.

    cd tests && python -m properties.soak COUNT [FIRST_SEED]

Programs have names of their own, so that a batch of them can share one run of the C compiler.
"""

import gc
import sys
from collections import Counter

from support import load

from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.native.host.build import Build
from fpl.native.host.goals import Form
from fpl.native.host.run import run
from fpl.native.host.support import obstacle
from fpl.pipeline.evaluation import Evaluation
from properties.generator import generate
from properties.trees import Program

BATCH = 50


def answer(evaluate):
    """The text, or the kind of error."""
    written = []
    try:
        evaluate(written.append)
    except (EvalError, LimitError) as fault:
        return LimitError if isinstance(fault, LimitError) else EvalError
    return b"".join(written).decode()


def loaded_together(programs):
    """The generator now and then writes guards that the checks cannot show disjoint. Those are left out."""
    try:
        return load(Program([symbol for each in programs for symbol in each.symbols], []).text), programs
    except CheckError as fault:
        assert {each.code for each in fault.diagnostics if each.severity == "error"} <= {
            "condition-4",
            "condition-5",
        }
        faulty = {name for each in fault.diagnostics for name in each.message.split("`")[1::2]}
        return loaded_together([each for each in programs if faulty.isdisjoint(s.name for s in each.symbols)])


def compare(seeds, counts):
    """The goals on which the engines differ. One with no value may fail on one and loop on the other."""
    programs = [
        generate(seed, 2 if seed % 4 == 0 else 1, 3, sequential=True, prefix=f"f{seed}_") for seed in seeds
    ]
    loaded, programs = loaded_together(programs)
    goals = [[(each.text, loaded.goal(each.text)) for each in program.goals] for program in programs]
    goals = [each for each in goals if each and not obstacle(loaded.program, [goal for _, goal in each])]
    counts["programs"] += len(goals)
    every = [pair for each in goals for pair in each]
    with Build(loaded.program, [goal for _, goal in every]) as build:
        executable = build.wait(Limits())
        for text, goal in every:

            def interpreted(steps, goal=goal):
                return answer(
                    lambda write: Evaluation(loaded.linker, [goal], write, Limits(steps, 2)).run(
                        "interpreter"
                    )
                )

            expected = interpreted(2_000)
            limits = Limits(seconds=20 if isinstance(expected, str) else 0.02, megabytes=500)
            found = answer(
                lambda write, goal=goal, limits=limits: run(
                    executable, loaded.program, [goal], write, limits, Form.TEXT
                )
            )
            if expected is LimitError and isinstance(found, str):
                expected = interpreted(5_000_000)
            counts["goals with a value" if isinstance(expected, str) else "goals without"] += 1
            if found != expected and (isinstance(found, str) or isinstance(expected, str)):
                yield text, expected, found


def main(count, first=0):
    counts = Counter()
    while counts["programs"] < count:
        for difference in compare(range(first, first + BATCH), counts):
            counts["differences"] += 1
            print(f"in the batch from seed {first}:", *difference, flush=True)
        first += BATCH
        gc.collect()
        print(dict(counts), end="\r", file=sys.stderr)
    print(f"\n{dict(counts)}")
    return bool(counts["differences"])


if __name__ == "__main__":
    gc.disable()
    sys.exit(main(*map(int, sys.argv[1:])))
