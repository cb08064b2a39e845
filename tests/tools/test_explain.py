"""Every code that the source can emit has a page, and each page's examples do what it says."""

import ast
import re
import shlex
from pathlib import Path

import pytest

from fpl.cli.main import main
from fpl.tools.explanations import pages

ROOT = Path(__file__).parents[2]
PAGES = pages()
CODE = re.compile(r"(?:error|warning|note)\[([\w.'-]+)\]")
# A parameter or variable with one of these names holds a code.
HOLDERS = {"code", "condition", "role"}


def strings(node):
    if isinstance(node, ast.IfExp):
        return strings(node.body) | strings(node.orelse)
    return {node.value} if isinstance(node, ast.Constant) and isinstance(node.value, str) else set()


def codes_in(text):
    nodes = list(ast.walk(ast.parse(text)))
    calls = [(ast.unparse(each.func).split(".")[-1], each) for each in nodes if isinstance(each, ast.Call)]
    places = {"error": 0, "warning": 0, "note": 0, "Diagnostic": 1}
    found = set()
    passes_on = any(name in places and call.args and not strings(call.args[0]) for name, call in calls)
    for node in nodes:
        found.update(code for each in strings(node) for code in CODE.findall(each))
        if passes_on and isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in HOLDERS:
            found |= strings(node.value)
        if passes_on and isinstance(node, ast.FunctionDef):
            names = [each.arg for each in node.args.args if each.arg != "self"]
            defaults = dict(zip(names[::-1], node.args.defaults[::-1], strict=False))
            for name in HOLDERS.intersection(names):
                places[node.name] = names.index(name)
                found |= strings(defaults.get(name))
    for name, call in calls:
        if name in places:
            named = [each.value for each in call.keywords if each.arg in HOLDERS]
            found.update(*map(strings, [*call.args[places[name] :][:1], *named]))
    return found


def test_the_pages_are_those_of_the_codes_in_the_source():
    paths = [path for folder in ("fpl", "checks", "interpreter") for path in (ROOT / folder).rglob("*.py")]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    # These two hand their codes to a third.
    texts.append(
        "".join(path.read_text("utf-8") for path in paths if path.stem in ("wiring", "conditions_6_and_7"))
    )
    emitting = [each for each in texts if re.search(r"\b(error|warning|note|Diagnostic)[(\[]", each)]
    # The language server's `internal` reports a fault of ours, so no program is an example of it.
    assert set().union(*map(codes_in, emitting)) - {"internal"} == set(PAGES)


@pytest.mark.parametrize("code", PAGES)
def test_the_faulty_example_gives_the_code_and_the_mended_one_none(code, tmp_path, monkeypatch, capsys):
    page = PAGES[code]
    monkeypatch.chdir(tmp_path)

    def run(text, command):
        for name, content in {**page.given, page.file: text}.items():
            Path(name).write_text(content, encoding="utf-8")
        return main(shlex.split(command)[1:]), set(CODE.findall(capsys.readouterr().err))

    faulty, mended = page.commands()
    assert run(page.faulty, faulty)[1] == {code}
    assert run(page.mended, mended) == (0, set())


def test_the_command(capsys):
    assert main(["explain"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(PAGES)
    assert main(["explain", "error[condition-3.2]"]) == 0
    assert "right part" in capsys.readouterr().out
    for slip, hint in ("sintax", "`syntax`"), ("condition-3", "-3.1` or `condition-3.2"), ("", "lists"):
        assert main(["explain", slip]) == 2
        assert hint in capsys.readouterr().err
