"""Runs the examples of README.md and docs/*.md, each page from top to bottom in a folder of its own.

    ```fpl title="eq.fpl"    is written to that file, whatever its language
    ```console               has `$ command` lines for bash, each followed by all that it prints;
                             a line `...` stands for any lines, and `...` in a line for any text
    ```python                is executed, as a doctest if it has `>>>`

A block with `needs="compiler"` after its language gives its page the marker `needs`.
Other blocks, such as `sh`, are not run. The folder starts with a copy of examples/.
"""

import doctest
import re
import shutil
import subprocess
from pathlib import Path
from textwrap import dedent

import pytest
from support import command_here, plain_arguments

from fpl.core.builtins import IN_LIBRARY
from fpl.core.notation import declaration_text
from fpl.pipeline import loading

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *(?P<fence>`{3,})(?P<info>[^`\n]*)\n(?P<body>.*?)^ *(?P=fence) *$", re.M | re.S)


def blocks(page):
    """The language, file name, text and line number of each block that is to be written or run."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        language, _, rest = block["info"].strip().partition(" ")
        title = re.search(r'title="([^"]+)"', rest)
        if title or language in ("console", "python"):
            yield language, title and title[1], dedent(block["body"]), text.count("\n", 0, block.start()) + 1


def marked(page):
    infos = " ".join(block["info"] for block in BLOCK.finditer(page.read_text(encoding="utf-8")))
    marks = [pytest.mark.needs(name) for name in re.findall(r'needs="(\w+)"', infos)]
    return pytest.param(page, id=page.name, marks=marks)


def fits(expected, output):
    """Spaces that end a line, and blank lines at the end, do not count."""
    expected, output = expected.rstrip(), output.rstrip()
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.rstrip().split("..."))) + "\n"
        for line in expected.splitlines()
    )
    return bool(re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in output.splitlines())))


def output_of(command):
    if arguments := plain_arguments(command):
        return command_here(*arguments, is_merged=True).stdout
    return subprocess.run(
        ["bash", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=120,
    ).stdout


def run_console(body, place):
    before, *commands = re.split(r"^\$ ", body, flags=re.M)
    assert commands and not before, f"{place}: a console block starts with `$ `"
    for each in commands:
        command, _, expected = each.partition("\n")
        output = output_of(command)
        assert fits(expected, output), f"{place}: $ {command}\nexpected:\n{expected}\nprinted:\n{output}"


def run_python(body, place, names):
    if ">>>" not in body:
        exec(compile(body, place, "exec"), names)
        return
    test = doctest.DocTestParser().get_doctest(body, names, place, place, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@pytest.mark.needs("bash")
@pytest.mark.parametrize("page", [marked(page) for page in PAGES if any(blocks(page))])
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, title, body, line in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body, f"{page.name}:{line}")
        else:
            run_python(body, f"{page.name}:{line}", names)


@pytest.mark.parametrize(
    ("expected", "output", "verdict"),
    [
        ("a\n", "a", True),
        ("a\n", "a \n\n", True),
        ("a\n", "a\nb\n", False),
        ("", "a\n", False),
        ("a\n...\nd\n", "a\nb\nc\nd\n", True),
        ("a\n...\n", "a\n", True),
        ("time: ...\n", "time: 0.1\n", True),
        ("time: ...\n", "time: 0.1\nmore\n", False),
        ("a.c\n", "abc\n", False),
    ],
)
def test_how_output_is_compared(expected, output, verdict):
    assert fits(expected, output) is verdict


def test_python_blocks_share_names_and_can_fail():
    names = {}
    run_python("a = 1\n", "page", names)
    run_python(">>> b = a + 1\n", "page", names)
    with pytest.raises(AssertionError, match="Expected"):
        run_python(">>> b\n3\n", "page", names)


def test_the_library_page_gives_true_declarations():
    sources = "\n".join(path.read_text(encoding="utf-8") for path in loading.LIBRARY.glob("*.fpl"))
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.+?`) \| `(.*->.*?)` \|", page, re.M)
    documented = {f"{name}: {sorts}" for calls, sorts in rows for name in re.findall(r"`(\w+)[(`]", calls)}
    assert len(documented) > 50
    built_in = {declaration_text(each) for each in IN_LIBRARY["decimals"]}
    assert documented - set(sources.splitlines()) - built_in == set()
