"""What an entry at the prompt does: a command, a definition, a goal or a query."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple, Protocol

from fpl.base.diagnostics import Diagnostic, closest, counted
from fpl.base.errors import CheckError, EvalError, FplError
from fpl.base.files import text_source
from fpl.base.source import Source, Span
from fpl.core.flat.program import Goal
from fpl.core.notation import declaration_text, sort_text
from fpl.pipeline.loaded import Loaded
from fpl.syntax.tokens import tokens
from fpl.tools.prompt.input import BLOCK_END, goes_on, split_command
from fpl.tools.prompt.names import definition_text, typed_text
from fpl.tools.prompt.session import Session
from fpl.tools.prompt.statements import is_definition, mentions_predicate

_WORDS_FOR_COMMANDS = {"help": "help", **dict.fromkeys(("quit", "exit", "halt"), "quit")}


class Host(Protocol):
    """Runs goals and shows things, in the way of the other commands. `write` is for results only."""

    def evaluate(self, loaded: Loaded, goal: Goal, is_traced: bool) -> None: ...
    def query(self, session: Session, text: str, is_traced: bool) -> None: ...
    def why(self, loaded: Loaded, text: str) -> None: ...
    def settings(self) -> dict[str, str]: ...
    def set(self, name: str, value: str) -> None: ...
    def write(self, text: str) -> None: ...
    def say(self, message: str) -> None: ...
    def report(self, diagnostics: Sequence[Diagnostic]) -> None: ...


class Command(NamedTuple):
    """An `argument` in square brackets may be left out."""

    argument: str
    summary: str
    run: Callable[["Prompt", str], None]


class Prompt:
    def __init__(self, host: Host) -> None:
        self.host = host
        self.session = Session()
        self.is_over = False
        self._lines_defined = 0
        # The last statement, and whether it was kept as a definition: an indented line may yet go on with it.
        self._last = ("", False)

    def is_prolog(self) -> bool:
        return self.session.clauses is not None

    def enter(self, text: str) -> None:
        """Raises what the host does, and `FplError`."""
        (last, was_kept), self._last = self._last, ("", False)
        if command := split_command(text):
            self._run_command(*command)
        elif self.is_prolog() or text.lstrip().startswith("?-"):
            self.query(text.strip().removeprefix("?-").lstrip())
        elif last and goes_on(text):
            before = self.session.mark()
            if was_kept:
                self.session.undo()
            try:
                self._statement(f"{last}\n{text}")
            except BaseException:
                self.session.restore(before)
                self._last = (last, was_kept)
                raise
        elif any(tokens(Source("", text))):
            self._statement(text)

    def _statement(self, text: str) -> None:
        self._last = (text, False)
        state = self.session.state
        if is_definition(text_source("", text), state.loaded.scope, state.typed):
            self.define(text)
            self._last = (text, True)
        else:
            self._evaluate(text, is_traced=False)

    def _run_command(self, word: str, argument: str) -> None:
        if word == "{":
            if not argument.endswith(BLOCK_END):
                raise FplError(f"the block is never closed: end it with `{BLOCK_END}`")
            return self.define(argument.removesuffix(BLOCK_END))
        name = command_name(word)
        if name is None:
            near = closest(word, COMMANDS)
            hint = f"did you mean `:{near}`?" if near else "`:help` lists them"
            raise FplError(f"there is no command `:{word}`; {hint}")
        command = COMMANDS[name]
        if (argument and not command.argument) or (not argument and command.argument[:1].isalpha()):
            raise FplError(f"write `{f':{name} {command.argument}'.rstrip()}`")
        command.run(self, argument)

    def _lines(self, lines: Iterable[str]) -> None:
        self.host.write("".join(f"{each}\n" for each in lines))

    def _loaded(self) -> Loaded:
        if self.is_prolog():
            raise FplError("that needs an FPL program; `:load` alone puts the clauses away")
        return self.session.state.loaded

    def _evaluate(self, text: str, is_traced: bool) -> None:
        loaded = self._loaded()
        source = text_source("<goal>", text)
        self._refuse_empty_predicate(source)
        try:
            goal = loaded.goal(text)
        except CheckError:
            if meant := _WORDS_FOR_COMMANDS.get(text.strip().removesuffix(".").removesuffix("()")):
                raise FplError(f"commands start with a colon: write `:{meant}`") from None
            if not mentions_predicate(source, loaded.scope):
                raise
            return self.query(text, is_traced)
        self._refuse_waiting(
            [each.span for each in (goal.program or loaded.program).called_from(goal.roots())]
        )
        self.host.evaluate(loaded, goal, is_traced)

    def _refuse_waiting(self, declarations: Sequence[Span | None]) -> None:
        for each in self.session.state.waiting:
            if each.read.span in declarations:
                raise FplError(f"`{each.read.name}` has no equations yet")

    def _refuse_empty_predicate(self, source: Source) -> None:
        """A call of a predicate that was just declared is most likely meant as its first fact."""
        first = next(tokens(source), None)
        about = [each for each in self.session.state.typed if first and each.subject == first.text]
        if [each.part for each in about] == ["predicates"] and about[0].read.kind != "facts":
            raise FplError(f"`{about[0].subject}` has no clauses yet; to add a fact, end it with a dot")

    def _tell_of_typed(self) -> None:
        if aside := self.session.state.aside:
            self.host.say(
                f"note: set aside {counted(len(aside), 'typed statement')} that the program does not admit;"
                " see `:list`"
            )
        for subject in self.session.replacements():
            self.host.say(f"note: the typed `{subject}` replaces the file's, until `:forget {subject}`")

    # Commands

    def define(self, text: str) -> None:
        self._loaded()
        # Lines are numbered through the session, so that a trace or an error can tell them apart.
        source = text_source("<prompt>", "\n" * self._lines_defined + dedent(text))
        self._lines_defined += text.count("\n") + 1
        try:
            self.host.report(self.session.define(source))
        except CheckError as fault:
            hint = "to replace equations, declare the symbol again or `:undo`; to compare values, write `==`"
            raise CheckError(
                each._replace(hint=f"{each.hint}; {hint}" if each.hint else hint)
                if each.code == "condition-4"
                else each
                for each in fault.diagnostics
            ) from None

    def load(self, name: str) -> None:
        if len(name) > 1 and name[0] == name[-1] and name[0] in "\"'":
            name = name[1:-1]
        self.open(Path(os.path.expanduser(name)) if name else None)

    def open(self, path: Path | None) -> None:
        self.host.report(self.session.load(path))
        if not self.is_prolog():
            self._tell_of_typed()

    def reload(self, _: str) -> None:
        self.open(self.session.path)

    def query(self, text: str, is_traced: bool = False) -> None:
        try:
            self.host.query(self.session, text, is_traced)
        except EvalError as failure:
            self._refuse_waiting([failure.span])
            raise

    def trace(self, text: str) -> None:
        if self.is_prolog():
            self.query(text, is_traced=True)
        else:
            self._evaluate(text, is_traced=True)

    def why(self, text: str) -> None:
        self.host.why(self._loaded(), text)

    def sort(self, text: str) -> None:
        loaded = self._loaded()
        if symbol := loaded.scope.symbols.meanings.get(text):
            return self._lines([declaration_text(symbol)])
        self._lines(f"{each.name or text}: {sort_text(each.sort)}" for each in loaded.outputs(text))

    def list(self, name: str) -> None:
        session = self.session
        self._lines(definition_text(session, name) if name else typed_text(session))

    def browse(self, _: str) -> None:
        self._lines(self.session.program.signatures())

    def check(self, _: str) -> None:
        loaded = self._loaded()
        self.host.report([*loaded.diagnostics, *loaded.advice()])

    def undo(self, _: str) -> None:
        self._loaded()
        self.session.undo()
        self._tell_of_typed()

    def forget(self, names: str) -> None:
        self._loaded()
        self.session.forget(names.removeprefix("data ").removeprefix("type ").removeprefix("law ").split())

    def set(self, text: str) -> None:
        if text:
            name, *value = text.split(maxsplit=1)
            self.host.set(name.removeprefix("--"), "".join(value) or "on")
        else:
            self._lines(f"{name} {value}" for name, value in self.host.settings().items())

    def stats(self, value: str) -> None:
        self.host.set("stats", value or ("on" if self.host.settings()["stats"] == "off" else "off"))

    def help(self, _: str) -> None:
        rows = [
            ("f(1), f(1) = y", "evaluate a goal; a predicate with unknown arguments is a query"),
            ("f: INT -> INT", "declare a symbol, in place of any earlier one; also data, type, pred, import"),
            ("f(x) = x + 1", "add an equation or a clause; a fact ends with a dot"),
            (":{ ... :}", "add several lines of definitions at once"),
            *((f":{name} {each.argument}", each.summary) for name, each in COMMANDS.items()),
        ]
        self._lines(f"  {usage:20} {summary}" for usage, summary in rows)
        self._lines(["Commands may be shortened. Tab completes, Alt-Enter adds a line, Ctrl-C stops a goal."])

    def quit(self, _: str) -> None:
        self.is_over = True


# A shortened name means the first that starts with it.
COMMANDS = {
    "load": Command("[FILE]", "load a file in place of the last; typed definitions stay", Prompt.load),
    "reload": Command("", "read the file and its imports again", Prompt.reload),
    "sort": Command("TERM", "show the sort of a name or a term", Prompt.sort),
    "trace": Command("GOAL", "show each step", Prompt.trace),
    "why": Command("GOAL", "show the reasons for its answer", Prompt.why),
    "quit": Command("", "leave, as Ctrl-D does", Prompt.quit),
    "query": Command("GOAL", "search for all answers; also `?- GOAL`", Prompt.query),
    "list": Command("[NAME]", "show a name's definition, or all that was typed", Prompt.list),
    "browse": Command("", "show the program's own names", Prompt.browse),
    "check": Command("", "look for missing cases", Prompt.check),
    "define": Command("STATEMENT", "add it, even if it looks like a goal", Prompt.define),
    "undo": Command("", "take back the last definition or `:forget`", Prompt.undo),
    "forget": Command("NAME...", "drop what was typed about these names", Prompt.forget),
    "set": Command("[NAME VALUE]", "show or change the engine and the limits", Prompt.set),
    "stats": Command("[on|off]", "report the engine, time and rewrites of each goal", Prompt.stats),
    "help": Command("", "show this", Prompt.help),
}
_OTHER_NAMES = {"?": "help", "type": "sort", "info": "list", "exit": "quit"}


def command_name(word: str) -> str | None:
    return _OTHER_NAMES.get(word) or next((each for each in COMMANDS if word and each.startswith(word)), None)
