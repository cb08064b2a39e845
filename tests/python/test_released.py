"""Commit 7b3efd3 wrote the pickles in `released/`. They keep opening, and its module paths keep working."""

import pickle
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest

import fpl
from fpl import Term, Variable

RELEASED = Path(__file__).with_name("released")


class OnlyThePackage(pickle.Unpickler):
    def find_class(self, module, name):
        assert module == "fpl", name
        return super().find_class(module, name)


@pytest.fixture(params=["as released", "pickled again"])
def opened(request):
    def read(name):
        value = pickle.loads((RELEASED / f"{name}.pickle").read_bytes())
        return (
            value if request.param == "as released" else OnlyThePackage(BytesIO(pickle.dumps(value))).load()
        )

    return read


def test_programs(opened):
    program = opened("fpl")
    assert program.eval("reverse([double(1), 3])") == [3, 2]
    assert list(program.query("edge(1, x), edge(x, y)")) == [{"x": 2, "y": 3}]
    assert opened("rec").eval("twice(s(z)) == s(s(z))") is True
    assert list(opened("prolog").query("p(X)")) == [{"X": 1}, {"X": 2}]
    assert list(opened("lambda_prolog").query("p X")) == [{"X": 1}, {"X": 2}]


def test_terms(opened):
    assert opened("terms") == [Term("node", Term("leaf"), [1, ["a"], Term("leaf")], (2, 3)), Variable("X")]


def test_errors(opened):
    errors = opened("errors")
    assert list(map(type, errors)) == [fpl.CheckError, fpl.EvalError, fpl.SortError, fpl.LimitError]
    (diagnostic,) = errors[0].diagnostics
    assert isinstance(diagnostic, fpl.Diagnostic)
    assert (diagnostic.span.line, diagnostic.labels[0].span.line) == (3, 2)


@pytest.mark.parametrize(
    "script",
    [
        "from fpl.core.errors import SortError; import fpl; assert SortError is fpl.SortError",
        "from fpl.drivers.embedding import terms; import fpl; assert terms.Term is fpl.Term",
        "import fpl; fpl.load; assert fpl.core.errors.SortError is fpl.SortError",
        "import fpl; assert fpl.api.Program is fpl.Program and fpl.drivers.embedding.terms.Term is fpl.Term",
        "import fpl, sys; assert not {'logging', 'threading'} & (sys.modules.keys() - before)",
    ],
)
def test_in_a_new_process(script):
    subprocess.run([sys.executable, "-c", f"import sys; before = set(sys.modules); {script}"], check=True)
