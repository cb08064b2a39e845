"""The solver's steps on a terminal: the goal, then the continuation stack and the backtrack stack."""

from collections.abc import Callable
from itertools import count
from typing import TextIO

from rich.text import Text

from fpl.prolog.solver.tracing import TraceEntry
from fpl.render.terminal import console_for, printable

_PORTS = {"call": "bold magenta", "retry": "bold yellow", "answer": "bold green"}


def step_writer(stream: TextIO) -> Callable[[TraceEntry], None]:
    console = console_for(stream)
    numbers = count(1)

    def show(step: TraceEntry) -> None:
        goal = printable(f" {step.goal}".rstrip())
        lines = [Text.assemble((f"{next(numbers):<4} ", "dim"), (step.port, _PORTS[step.port]), goal)]
        for title, entries in (("continuation", step.continuation), ("backtrack", step.backtrack)):
            for index, entry in enumerate(entries or ["(empty)"]):
                label = f"{'':7}{'' if index else title:14}"
                lines.append(Text.assemble((label, "cyan"), (printable(entry), "" if entries else "dim")))
        console.print(Text("\n").join(lines))

    return show
