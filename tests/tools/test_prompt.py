"""The prompt: in this process, through a pipe, and once on a terminal. Also the Pygments lexer."""

import os
import re
import select
import stat
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from pkgutil import resolve_name
from textwrap import dedent

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from pygments.token import Comment, Keyword, Name, String
from support import FPL, command

from fpl.base.source import Source
from fpl.cli import repl
from fpl.cli.conventions import parse_options
from fpl.cli.dispatch import reporting
from fpl.syntax.tokens import tokens
from fpl.tools.highlighting import FplLexer
from fpl.tools.prompt.entries import Prompt
from fpl.tools.prompt.input import Lines
from fpl.tools.prompt.terminal import PromptCompleter, history

ROOT = Path(__file__).parents[2]


@pytest.fixture
def prompt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Prompt(repl.CommandHost(parse_options("repl", repl, ["--engine", "interpreter"])))


@pytest.fixture
def enter(prompt, capsys):
    def enter(text, error=""):
        for entry in Lines(dedent(text)).entries(prompt.is_prolog):
            reporting(lambda entry=entry: prompt.enter(entry) or 0)
        printed, said = capsys.readouterr()
        assert error in said if error else not said
        return printed.splitlines()

    return enter


def test_equations_are_told_from_goals(enter):
    assert not enter("f: INT -> INT\nf(0) = 1\nf(n) = n * f(n - 1), n > 0")
    assert enter("f(3) = y\nf(y) = z, f(3) = y\n1 + 2 = x") == ["y = 6", "y = 6", "z = 720", "x = 3"]
    assert enter("r: INT -> INT x INT\nr(in: x; out: x, 0)\nr(in: 1; out: a, b)") == ["a = 1", "b = 0"]
    assert enter("c: -> INT\nc = 5\nc = v") == ["v = 5"]


def test_functions_and_tuples_in_equations_and_goals(enter):
    enter("import lists\ndouble: INT -> INT\ndouble(n) = 2 * n")
    enter("twice: (a -> a) x a -> a\ntwice(double, n) = double(double(n))")
    enter("next: -> (INT -> INT)\nnext = n =>\n  n + 1\nboth: -> LIST((INT -> INT))\nboth = [double, next]")
    enter("swap: (a, b) -> (b, a)\nswap((a, b)) = (b, a)")
    assert enter("twice(double, 1) = y\nmap(f => f(3), both) = ys\nmap(double, [1]) = [z]") == [
        "y = 4", "ys = [6, 4]", "z = 2",
    ]  # fmt: skip
    assert enter("swap((1, 2)) = (a, _)") == ["a = 2"]
    assert enter(":sort n => n / 2 > 0.5\n:sort both\n:sort twice(twice(f => f, next), 1) + 0.5") == [
        "n => n / 2 > 0.5: (DECIMAL -> BOOL)",
        "both: -> LIST((INT -> INT))",
        "twice(twice(f => f, next), 1) + 0.5: DECIMAL",
    ]
    enter("next", "cannot be printed")


def test_aliases_records_and_modules(enter):
    enter("type N = INT\nprivate data P = p(x: N, y: N)\nprivate o: -> P\no = p(y: 0, x: 1)")
    assert enter("type N = DECIMAL\np(..o, y: o.x / 2) = q\n:list N") == [
        "q = p(x: 1.0, y: 0.5)",
        "type N = DECIMAL",
    ]
    enter("import lists as l\nimport lists as k")
    assert enter("l.reverse(k.range(1, 2)) = r") == ["r = [2, 1]"]
    enter(":forget k\nk.range(1, 2)", "error[")
    assert enter("l.sum([1])") == ["1"]


def test_a_faulty_definition_changes_nothing(enter):
    enter("f: INT -> INT\nf(0) = 1\ng: -> INT\ng = f(0)")
    enter("f(0) = 2", "condition-4")
    enter("f(x) = y", "condition-3.1")
    enter("f: BOOL -> INT", "error[sort]")
    assert enter("g\n:list") == ["1", "f: INT -> INT", "f(0) = 1", "g: -> INT", "g = f(0)"]


def test_declarations_wait_and_replace(enter):
    enter("ev: INT -> BOOL\nod: INT -> BOOL\nev(n) = n == 0 || od(n - 1)")
    enter("ev(2)", "`od` has no equations yet")
    assert enter("od(n) = n != 0 && ev(n - 1)\nev(3)") == ["false"]
    assert enter("od: INT -> BOOL\nod(_) = true\nev(3)\n:undo\n:undo\nev(3)") == ["true", "false"]


def test_facts_end_with_a_dot(enter):
    enter("pred p: INT\np(1)", "end it with a dot")
    assert enter("p(1).\np(2).\np(x) :- x = 7\np(3)\np(x), x > 1") == ["false", "x = 2", "x = 7"]
    assert enter(":set limit 1\n:query p(x)") == ["x = 1"]
    enter("w: INT -> INT\n?- x = w(1)", "`w` has no equations yet")


def test_statements_over_several_lines(enter, prompt):
    assert enter("[1,\n2]\n1 +\n2\n3\n  * 4\nif true\nthen 1\nelse 2\n/* a\n\n*/ 5") == [
        "[1, 2]", "3", "12", "1", "5",
    ]  # fmt: skip
    assert enter("[1,\n\n2", "error[syntax]") == ["2"]
    assert enter(":{\nf(x) = x\n\nf: a -> a\n:}\nf(1)") == ["1"]
    enter("data T = a")
    enter("  | 1 1", "error[syntax]")
    assert enter(":list T") == ["data T = a"]
    prompt.enter("data T = a")
    prompt.enter("  | b")
    assert enter(":list T") == ["data T = a | b"]


def test_a_reload_loses_nothing(enter):
    file = Path("a b.fpl")
    file.write_text("k: -> INT\nk = 1\n")
    assert enter(":load a b.fpl\nm: -> INT\nm = k + 1\nn: -> INT\nn = 9\nm") == ["2"]
    file.write_text("k: -> INT\nk = (\n")
    assert enter(":reload\nm", "error[syntax]") == ["2"]
    file.write_text("k: -> BOOL\nk = true\n")
    assert enter(":reload\nn", "set aside 1 typed statement") == ["9"]
    assert "% set aside: m = k + 1" in enter(":list")
    file.write_text("k: -> INT\nk = 5\n")
    assert enter(":r\nm\nk: -> INT\nk = 0\nm\n:forget k\nm") == ["6", "1", "6"]


def test_a_prolog_file_makes_lines_queries(enter):
    Path("p.pl").write_text("p(a).\np('(').\n")
    assert enter(":l p.pl\np(X),\nX \\= '('.\np(b)\n:list p") == ["X = a", "false", "p(a).", "p('(')."]
    assert enter(":load\n1 + 1") == ["2"]


def test_commands(enter):
    assert enter(':sort ord\n:s ["a"]') == ["ord: CHAR -> INT", '["a"]: LIST(STRING)']
    assert enter(":trace 1 + 2", "GOAL") == ["3"]
    enter("f: INT -> INT\nf(n) = f(n + 1)\n:set max-steps 50\nf(0)", "error[limit]")
    enter(":set timeout soon", "expected a number")
    enter(":relaod", "did you mean `:reload`?")
    enter(":sort", "write `:sort TERM`")


def test_completion(enter, prompt):
    def completed(text):
        found = PromptCompleter(prompt).get_completions(Document(text), CompleteEvent())
        return [text[: len(text) + each.start_position] + each.text for each in found]

    Path("folder").mkdir()
    enter("größe: -> INT")
    assert completed("1 + grö") == ["1 + größe"]
    assert completed(":rel") == [":reload"]
    assert completed(":l fo") == [":l folder/"]
    assert completed("import lis") == ["import lists"]
    assert completed(":set time") == [":set timeout"]
    enter("import lists as l\ndata P = p(size: INT, side: INT)\ndata Q = q(sign: INT)\no: -> P\no = p(1, 2)")
    assert completed("l.rever")[0] == "l.reverse"
    assert completed("o.si") == ["o.side", "o.size"]
    assert completed("r => r.sig") == ["r => r.sign"]
    assert completed("p(size: 1, si") == ["p(size: 1, side: "]


def test_the_lexer_knows_keywords_by_their_place():
    text = 'import "a" as a\nprivate type T = a.SORT\ntype(as) = p(..private, data: as.law / 0.5)'
    found = [(kind, word) for kind, word in FplLexer().get_tokens(text)]
    assert [word for kind, word in found if kind is Keyword] == ["import", "as", "private", "type"]
    assert [word for kind, word in found if kind is Name.Attribute] == ["data", "law"]
    kinds = [
        kind for kind, word in FplLexer().get_tokens("private table pred p: A\ntable(1)") if word == "table"
    ]
    assert kinds == [Keyword, Name]
    assert (Keyword.Type, "SORT") in found and "0.5" in [word for _, word in found]


def test_history_without_a_writable_home(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    kept = history()
    kept.append_string("1")
    assert kept.get_strings() == ["1"]


def test_a_pipe_has_no_prompt_and_no_editor():
    done = command("repl", input="1 +\n1\n(\n\n3\n:quit\n4", environment={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (done.returncode, done.stdout) == (0, "2\n3\n")
    assert "fpl.tools.prompt" in done.stderr and "prompt_toolkit" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal and /proc")
def test_on_a_terminal(tmp_path):
    import fcntl
    import termios

    ours, theirs = os.openpty()
    child = subprocess.Popen(
        [*FPL, "repl"],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env={**os.environ, "XDG_STATE_HOME": str(tmp_path), "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"},
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )

    def exchange(keys, *expected):
        os.write(ours, keys)
        seen, deadline = b"", time.monotonic() + 60
        for each in expected:
            while each not in seen:
                assert select.select([ours], [], [], 60)[0] and time.monotonic() < deadline, seen[-500:]
                seen += os.read(ours, 1 << 16)
            seen = seen.partition(each)[2]

    try:
        exchange(b"", b"fpl>")
        exchange(b"(6 *\r7)\r", b"42\r\n", b"fpl>")
        exchange(b"import lists\rfrom(1)\r", b" 30000, ")
        exchange(b"\x03", b"interrupted", b"fpl>")
        assert not Path(f"/proc/{child.pid}/task/{child.pid}/children").read_text()
        exchange(b"111 * 3\r", b"333\r\n", b"fpl>")
        os.write(ours, b"\x04")
        assert child.wait(60) == 0
    finally:
        child.kill()
        os.close(ours)
        os.close(theirs)
    file = tmp_path / "fpl/history"
    assert "111 * 3" in file.read_text() and stat.S_IMODE(file.stat().st_mode) == 0o600


def test_the_lexer_is_registered_and_knows_names_from_keywords():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lexer = resolve_name(project["entry-points"]["pygments.lexers"]["fpl"])()
    kinds = {text: kind for kind, text in lexer.get_tokens('pred p: INT\nif(x\') = "%" % so')}
    assert [kinds[each] for each in ("pred", "p", "INT", "if", "x'", '"%"', "% so")] == [
        Keyword, Name.Function, Keyword.Type, Name, Name, String.Double, Comment.Single,
    ]  # fmt: skip


def test_the_lexer_splits_programs_as_the_reader_does():
    for path in [*(ROOT / "examples").glob("*.fpl"), *(ROOT / "fpl/lib").glob("*.fpl")]:
        text = path.read_text(encoding="utf-8")
        words = [word for kind, word in FplLexer().get_tokens(text) if kind not in Comment and word.strip()]
        read = [
            part
            for each in tokens(Source("", text))
            for part in (
                re.split(r"(\.)", each.span.text) if each.type in ("NAME", "FIELD") else [each.span.text]
            )
        ]
        assert words == list(filter(None, read)), path


def test_other_prompts_words_lead_to_the_commands(enter):
    enter("halt.", error="write `:quit`")
    enter("exit()", error="write `:quit`")
    enter("help", error="write `:help`")
