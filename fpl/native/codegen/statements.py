"""Statements, and their text in C.

The statements hold C expressions over variables named `v0`, `v1` and so on. What they add to C is that
they say where the collector may run. `body` goes backwards through them, and so knows at each such
place which variables are still wanted. It saves just those, and drops assignments that nothing reads.

    Invoke(v2, "f(v0)")                  roots[0] = v1; roots += 1;
    Leave("return g(v1, v2);")           v2 = f(v0);
                                         roots -= 1; v1 = roots[0];
                                         return g(v1, v2);
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

REGISTER_ARGUMENTS = 6

_VARIABLE = re.compile(r"\bv\d+\b")


@dataclass(slots=True)
class Assign:
    """`value` may allocate, and has no other effect."""

    target: str
    value: str


@dataclass(slots=True)
class Invoke:
    """A call that may collect. With a `condition`, it is made only in that rare case.

    A call `of_program` code must have a root of its own on the stack: see `evaluated_last`.
    """

    target: str | None
    call: str
    condition: str | None = None
    of_program: bool = False


@dataclass(slots=True)
class Escape:
    """Takes `way` in the rare case that `condition` holds. Testing that may set `target`."""

    condition: str
    way: Leave | Abandon
    target: str | None = None


@dataclass(slots=True)
class Leave:
    """Returns or fails."""

    text: str


@dataclass(slots=True)
class Repeat:
    """Starts the routine again, with these values for its parameters."""

    arguments: list[str]


@dataclass(slots=True)
class Branch:
    """Runs the block of the first test that holds, or else the last block, which has no test.

    With a `key`, the tests are the labels of a switch on it.
    """

    tests: list[str]
    blocks: list[Block]
    key: str | None = None


@dataclass(slots=True)
class Attempt:
    """Runs `block`, which cannot collect, and then `fallback` if it was abandoned.

    With `fuel`, which is C for how much it starts with, it sits out some turns after wasting much.
    """

    block: Block
    fallback: Block
    fuel: str | None = None


@dataclass(slots=True)
class Abandon:
    """Leaves the `Attempt` that it is in, or else an early or unboxed routine."""


Block = list[Assign | Invoke | Escape | Leave | Repeat | Branch | Attempt | Abandon]


class Kind(Enum):
    CALLED = auto()
    EARLY = auto()
    UNBOXED = auto()
    THUNK = auto()


@dataclass(slots=True, eq=False)
class Routine:
    """A C function, whose `parameters` are the first variables. That of a thunk finds them in the thunk."""

    name: str
    parameters: list[str]
    kind: Kind
    block: Block = field(default_factory=list)
    statics: list[str] = field(default_factory=list)  # declarations, which its procedure's routines can see
    is_entry: bool = False  # other units may call it
    is_compact: bool = False  # it is quick to compile: never inlined, and with each failure written once

    @property
    def signature(self) -> str:
        parameters = [f"MAYBE_UNUSED Word {each}" for each in self.parameters[:REGISTER_ARGUMENTS]]
        if self.kind is Kind.THUNK:
            parameters = ["MAYBE_UNUSED const Word *thunk"]
        linkage = "" if self.is_entry else "static MAYBE_UNUSED "
        linkage += "__attribute__((noinline)) " * self.is_compact
        return f"{linkage}Word {self.name}({', '.join(parameters) or 'void'})"


def call_text(name: str, arguments: Sequence[str]) -> str:
    spills = [f"spilled[{place}] = {each}" for place, each in enumerate(arguments[REGISTER_ARGUMENTS:])]
    return after(spills, f"{name}({', '.join(arguments[:REGISTER_ARGUMENTS])})")


def after(effects: Sequence[str], value: str) -> str:
    """A C expression that has these effects, and then this value."""
    return f"({', '.join([*effects, value])})" if effects else value


def body(routine: Routine) -> str:
    """The C that follows its signature."""
    renderer = _Renderer(routine.is_compact)
    lines = renderer.block(routine.block, set())
    lines += [f"{label}: {failure}" for failure, label in renderer.failures.items()]
    if "goto again;" in map(str.strip, lines):
        lines.insert(0, "again:;")
    if not any("return " in line for line in lines):
        lines.append("return 0; /* never reached, but gcc wants one */")
    if routine.kind is Kind.THUNK:
        sources = {each: f"thunk[{place}]" for place, each in enumerate(routine.parameters, 1)}
    else:
        spilled = routine.parameters[REGISTER_ARGUMENTS:]
        sources = {each: f"spilled[{place}]" for place, each in enumerate(spilled)}
    named = _variables("\n".join(lines)) - (set(routine.parameters) - sources.keys())
    if named:
        declared = ", ".join(f"{each} = {sources.get(each, 0)}" for each in _in_order(named))
        lines.insert(0, f"MAYBE_UNUSED Word {declared};")
    return "\n".join(["{", *_indented(lines), "}\n"])


def _variables(text: str) -> set[str]:
    return set(_VARIABLE.findall(text))


def _in_order(variables: Iterable[str]) -> list[str]:
    return sorted(variables, key=lambda name: int(name[1:]))


def _indented(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


class _Renderer:
    """Each method is given the variables that are live after a statement, and leaves those live before."""

    def __init__(self, shares_failures: bool) -> None:
        self.shares_failures = shares_failures
        self.failures: dict[str, str] = {}
        self.attempts = 0
        self.abandon = "return HOLE;"
        self.fallback_live: set[str] = set()

    def block(self, block: Block, live: set[str]) -> list[str]:
        parts = []
        for statement in reversed(block):
            match statement:
                case Assign(target, value):
                    if target in live:
                        live.remove(target)
                        live |= _variables(value)
                        parts.append([f"{target} = {value};"])
                case Invoke():
                    parts.append(self.invoke(statement, live))
                case Escape(condition, way, target):
                    escaping: set[str] = set()
                    [escape] = self.block([way], escaping)
                    live |= _variables(condition) | escaping
                    live -= {target}
                    parts.append([f"if (unlikely({condition})) {escape}"])
                case Leave(text):
                    live.clear()
                    live |= _variables(text)
                    if self.shares_failures and not text.startswith("return"):
                        text = f"goto {self.failures.setdefault(text, f'failure{len(self.failures)}')};"
                    parts = [[text]]
                case Repeat(arguments):
                    live.clear()
                    live.update(*map(_variables, arguments))
                    parts = [self.repeat(arguments)]
                case Abandon():
                    live.clear()
                    live |= self.fallback_live
                    parts = [[self.abandon]]
                case Branch():
                    parts.append(self.branch(statement, live))
                case Attempt():
                    parts.append(self.attempt(statement, live))
        return [line for part in reversed(parts) for line in part]

    def invoke(self, invoke: Invoke, live: set[str]) -> list[str]:
        saved = _in_order(live - {invoke.target})
        size = max(len(saved), int(invoke.of_program))
        lines = [f"{invoke.target} = {invoke.call};" if invoke.target in live else f"{invoke.call};"]
        if size:
            stores = "".join(f"roots[{place}] = {each}; " for place, each in enumerate(saved or ["0"]))
            loads = "".join(f" {each} = roots[{place}];" for place, each in enumerate(saved))
            lines = [f"{stores}roots += {size};", *lines, f"roots -= {size};{loads}"]
        if invoke.condition is None:
            live -= {invoke.target}
        else:
            lines = [f"if (unlikely({invoke.condition})) {{", *_indented(lines), "}"]
            live |= _variables(invoke.condition)
        live |= _variables(invoke.call)
        return lines

    def repeat(self, arguments: list[str]) -> list[str]:
        changed = [(place, each) for place, each in enumerate(arguments) if each != f"v{place}"]
        reads = "".join(f"Word next{place} = {each}; " for place, each in changed)
        writes = "".join(f"v{place} = next{place}; " for place, _ in changed)
        return [f"{{ {reads}{writes}}}", "goto again;"]

    def branch(self, branch: Branch, live: set[str]) -> list[str]:
        lives = [set(live) for _ in branch.blocks]
        *bodies, last = (_indented(self.block(*each)) for each in zip(branch.blocks, lives, strict=True))
        live.clear()
        live.update(*lives, *map(_variables, [branch.key or "", *branch.tests]))
        lines = []
        if branch.key:
            for labels, body in zip([*branch.tests, "default:"], [*bodies, last], strict=True):
                lines += [labels, *body, "    break;"]
            return [f"switch ({branch.key}) {{", *lines, "}"]
        for test, body in zip(branch.tests, bodies, strict=True):
            lines += [f"{'} else ' if lines else ''}if ({test}) {{", *body]
        return [*lines, "} else {", *last, "}"]

    def attempt(self, attempt: Attempt, live: set[str]) -> list[str]:
        self.attempts += 1
        label, outside = f"suspend{self.attempts}", (self.abandon, self.fallback_live)
        self.abandon, self.fallback_live = f"goto {label};", set(live)
        fallback = self.block(attempt.fallback, self.fallback_live)
        lines = self.block(attempt.block, live)
        if any(self.abandon in line for line in lines):
            if attempt.fuel:
                live |= self.fallback_live
                lines = [
                    "static int turns;",
                    "int before;",
                    "if (likely(turns == 0)) {",
                    *_indented([f"before = {attempt.fuel};", *lines]),
                    "} else {",
                    "    turns--;",
                    f"    if (0) {{ {label}: turns = turns_to_sit_out(before - fuel); }}",
                    *_indented(fallback),
                    "}",
                ]
                lines = ["{", *_indented(lines), "}"]
            else:
                lines += ["if (0) {", f"{label}:;", *_indented(fallback), "}"]
        self.abandon, self.fallback_live = outside
        return lines
