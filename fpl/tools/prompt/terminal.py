"""The prompt on a terminal: editing, history, completion and colour. The only user of prompt_toolkit."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import DynamicLexer, PygmentsLexer
from prompt_toolkit.styles import Style
from pygments.lexers.prolog import PrologLexer

from fpl.base.source import Source
from fpl.core.notation import declaration_text
from fpl.core.sorted.terms import outputs_of
from fpl.pipeline.loading import LIBRARY
from fpl.syntax.tokens import tokens
from fpl.tools.fields import open_record, readable_fields
from fpl.tools.highlighting import FplLexer
from fpl.tools.prompt.entries import COMMANDS, Prompt, command_name
from fpl.tools.prompt.input import BLOCK_START, INDENT, Lines, is_unfinished, split_command

# The terminal's own colours suit its background, whichever that is.
_STYLE = {
    "prompt": "bold",
    "pygments.comment": "ansibrightblack",
    "pygments.keyword": "ansimagenta",
    "pygments.keyword.type": "ansicyan",
    "pygments.operator": "ansiyellow",
    "pygments.name.function": "bold",
    "pygments.name.variable": "ansicyan",
    "pygments.literal.string": "ansigreen",
    "pygments.literal.number": "ansicyan",
}


class _PrivateHistory(FileHistory):
    """A full disk, or a file that goes away, loses the history and no more."""

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return super().load_history_strings()
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            _make_private(Path(os.fsdecode(self.filename)))
            super().store_string(string)


def _make_private(path: Path) -> None:
    """Raises `OSError` unless it is a plain file that only this user can read."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if path.is_symlink() or (path.exists() and not path.is_file()):
        raise OSError(f"{path} is not a plain file")
    path.touch(0o600)
    path.chmod(0o600)


def history() -> History:
    try:
        path = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "fpl", "history")
        _make_private(path)
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _PrivateHistory(path)


class PromptCompleter(Completer):
    def __init__(self, prompt: Prompt) -> None:
        self.prompt = prompt

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        word = re.split(r"[^\w']", before)[-1]
        command = split_command(before)
        name = command and command_name(command[0])
        path = re.search(r'\bimport +"([^"]*)$', before)
        if re.fullmatch(r"\s*:\w*", before):
            choices = {key: each.summary for key, each in COMMANDS.items()}
        elif path or name == "load":
            start = path[1] if path else before.lstrip().partition(" ")[2].lstrip()
            for each in PathCompleter(expanduser=True).get_completions(Document(start), complete_event):
                yield Completion(each.text + "/" * each.display_text.endswith("/"), 0, each.display)
            return
        elif command and name == "set":
            word, choices = command[1] if before[-1] != " " else "", self.prompt.host.settings()
        elif re.search(r"\bimport +\w*$", before):
            choices = {each.stem: "module" for each in LIBRARY.glob("*.fpl") if each.stem != "prelude"}
        elif self.prompt.is_prolog():
            choices = self.prompt.session.program.names()
        else:
            choices = self._names(before.removesuffix(word))
        for choice in sorted(choices):
            if choice.startswith(word) and choice[:1].isalpha():
                yield Completion(choice, -len(word), display_meta=choices[choice])

    def _names(self, before: str) -> dict[str, str]:
        """Those that may follow the text: after a dot, a module's names or a record's fields."""
        scope, names = self.prompt.session.state.loaded.scope, self.prompt.session.program.names()
        if dotted := re.search(r"([\w']*)(?<!\.)\.\Z", before):
            if dotted[1] in scope.qualifiers:
                return {key.removeprefix(dotted[0]): names[key] for key in names if key.startswith(dotted[0])}
            constant = scope.symbol(dotted[1], 0)
            sort = (
                outputs_of(constant)[0] if constant and outputs_of(constant) and not constant.inputs else None
            )
            return {each.name: declaration_text(each) for each in readable_fields(scope, sort)}
        record = open_record(scope, list(tokens(Source("", before))))
        return names | {f"{each}: ": "field" for each in (record[1] if record else ())}


def _keys(prompt: Prompt) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("escape", "enter", filter=has_focus("DEFAULT_BUFFER"))
    def add_line(event: KeyPressEvent) -> None:
        is_block = event.current_buffer.text.lstrip().startswith(BLOCK_START)
        event.current_buffer.insert_text("\n" if is_block else "\n" + INDENT)

    @keys.add("enter", filter=has_focus("DEFAULT_BUFFER"))
    def enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if is_unfinished(buffer.text, prompt.is_prolog()):
            add_line(event)
        else:
            buffer.validate_and_handle()

    return keys


def entries(prompt: Prompt) -> Iterator[str]:
    """Until Ctrl-D. Ctrl-C drops what is being typed. Pasted text may hold many entries."""
    fpl, prolog = PygmentsLexer(FplLexer), PygmentsLexer(PrologLexer)
    editor: PromptSession[str] = PromptSession(
        lambda: "?- " if prompt.is_prolog() else "fpl> ",
        multiline=True,
        prompt_continuation=lambda width, *_: "| ".rjust(width),
        history=history(),
        auto_suggest=AutoSuggestFromHistory(),
        completer=PromptCompleter(prompt),
        complete_while_typing=False,
        key_bindings=_keys(prompt),
        lexer=DynamicLexer(lambda: prolog if prompt.is_prolog() else fpl),
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
    )
    while True:
        try:
            yield from Lines(editor.prompt()).entries(prompt.is_prolog)
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
