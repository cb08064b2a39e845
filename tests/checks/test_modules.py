"""Qualified imports, private names, and the library's names that yield to the user's."""

import pytest
from support import evaluate

from fpl.base.errors import CheckError
from fpl.pipeline import loading

TAX = """
private base: -> INT
base = 7
data REGION = north | south(rate: INT)
private data SECRET = secret(code: INT)
type RATE = INT
rate: INT -> RATE
rate(n) = n * base
hidden: -> SECRET
hidden = secret(1)
pred low: INT
low(1)
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "tax.fpl").write_text(TAX)
    (tmp_path / "far.fpl").write_text("any: INT -> INT\nany(n) = n + 1\ndata DATE = today\n")
    (tmp_path / "near.fpl").write_text('import "far.fpl"\nimport "tax.fpl" as tax\n')
    return lambda text: loading.loads(text, str(tmp_path / "main.fpl"))


def test_qualified_names(load):
    program = load(
        'import "tax.fpl" as tax\nimport lists as l\n'
        "rate: tax.REGION -> tax.RATE\nrate(tax.north) = 0\nrate(tax.south(rate: base)) = tax.rate(base)\n"
        "data BOX = box(width: INT)\nwidth: BOX -> INT\nwidth(l) = l.width + l.length([1])\n"
    )
    assert evaluate(program, "l.map(rate, [tax.north, tax.south(2)])") == "[0, 14]"
    assert evaluate(program, "l.map(tax.rate, [n for tax.low(n)])") == "[7]"
    assert evaluate(program, "width(box(2))") == "3"


@pytest.mark.parametrize(
    ("text", "goal", "words"),
    [
        ('import "tax.fpl" as tax', "rate(1)", "`tax.rate`"),
        ('import "tax.fpl" as tax', "tax.rat(1)", "`tax.rate`"),
        ('import "tax.fpl" as tax', "tax.base", "private"),
        ('import "tax.fpl"', "base", "private"),
        ('import "tax.fpl"', "secret(1)", "private"),
        ('import "tax.fpl"', "hidden.code", "private"),
        ('import "tax.fpl"\nf: SECRET -> INT\nf(_) = 1', "1", "private"),
        ('import "near.fpl"', "tax.rate(1)", "tax"),
    ],
)
def test_what_an_importer_cannot_see(load, text, goal, words):
    with pytest.raises(CheckError) as caught:
        load(text).goal(goal)
    assert words in " ".join(f"{each.message} {each.hint}" for each in caught.value.diagnostics)


def test_new_names_of_the_library_yield(load):
    program = load(
        'import lists\nimport dates\nimport "near.fpl"\n'
        "whole: -> DECIMAL\ndata TRIPLE = triple(INT)\n"
        "same: DATE -> DATE\nsame(date) = date\n"
        "next: INT -> INT\nnext(nothing) = nothing + 1\n"
        "pred above: INT x LIST(INT)\nabove(filter, all) :- member(count, all), count > filter\n"
    )
    goal = "any(1) = a, whole = b, triple(1) = c, same(today) = d, next(1) = e, above(1, [2]) = f"
    assert evaluate(program, goal).split()[2::3] == ["2", "whole", "triple(1)", "today", "2", "true"]


def test_nothing_is_the_constant_where_lists_brings_in_its_sort(load):
    program = load("import lists\nf: MAYBE(INT) -> INT\nf(nothing) = 0\nf(just(n)) = n\n")
    assert evaluate(program, "[f(nothing), f(find(n => n > 1, [1, 2]))]") == "[0, 2]"


def test_a_decimal_constant_that_lacks_its_equation(load):
    with pytest.raises(CheckError) as caught:
        load("rate: -> DECIMAL\nf: INT -> DECIMAL\nf(n) = n * 0.5\n")
    assert "`rate` has no equations" in caught.value.diagnostics[0].hint
