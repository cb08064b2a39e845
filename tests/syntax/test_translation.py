"""What `fpl compile` prints checks, and gives the values that its source does."""

from pathlib import Path

import pytest
from support import diagnose, evaluate, load

from fpl.base.errors import FplError
from fpl.pipeline import loading
from fpl.pipeline.languages.targets import target_text
from fpl.pipeline.loaded import Extension
from fpl.pipeline.translation import translation

AWKWARD = """
import lists as l
import maps as m

data COLOUR = red | v2
data PAINT = paint(red: INT, if: BOOL)
data PAIR = pair(INT)
private type RULE(a) = (a x a -> a)

private f_lambda: INT -> INT
f_lambda(n) = n + 100

f: INT x INT -> LIST(INT)
f(v1, f_lambda2) = l.zip_with((a, b) => a * v1 - b + f_lambda2, l.map(f_lambda, [1]), l.map(n => -n, [2]))

repaint: PAINT -> PAINT
repaint(m) = paint(..m, red: m.red + 1)

sizes: LIST(STRING) -> LIST((INT, STRING))
sizes(words) = l.map(t => (l.length(m.keys(t)), "a"), l.map(w => m.count_by(c => c, w), words))

next: -> RULE(INT)
next = (+)

third: INT -> DECIMAL
third(n) = next(n, 1) / 3 + n * 0.5 - -1.25

pred share: INT x DECIMAL
share(n, part) :- l.member(k, [1, 2]), part = n / k + k * 0.5, part > k

pred scaled: LIST(INT) x LIST(INT)
scaled(xs, ys) :- l.between(1, 2, k), ys = l.map(n => n * k, xs), paint(red: k, if: true).if

answers: -> (LIST(DECIMAL), LIST(LIST(INT)))
answers = ([p for share(3, p)], [ys for scaled([1, 2], ys)])

unused: -> INT
unused = l.length(l.map((_ => []), [])) + (((a, _)) => a)((1, 'c'))

law same: l.map(n => (n, paint(..p, red: n).red), xs) == l.zip(xs, xs)
law goals: l.member(n, xs), n > 0.5 -> exists k (l.member(k, xs), k = n)
"""


def assert_same_values(loaded, goals):
    text = translation(loaded)
    assert [each for each in diagnose(text) if each.severity == "error"] == [], text
    translated = load(text)
    assert [evaluate(translated, each) for each in goals] == [evaluate(loaded, each) for each in goals]
    assert [each.name for each in translated.laws] == [each.name for each in loaded.laws]
    return text


def test_names_that_could_be_misread():
    goals = ["f(2, 3)", "repaint(paint(1, true))", 'sizes(["aba"])', "third(2)", "answers", "unused"]
    text = assert_same_values(load(AWKWARD), goals)
    assert "private type RULE(a) = (a x a -> a)" in text and "private repaint_update: " in text


def test_a_translation_is_its_own_translation():
    text = translation(load(AWKWARD.partition("pred share")[0]))
    assert translation(load(text)) == text


@pytest.mark.parametrize("target", ["resolved", "sorted", "core"])
def test_the_stages_show_the_new_forms(target):
    text = target_text(Extension(load(AWKWARD)), [], target, None)
    assert ("closure of f_lambda with a1" if target == "core" else "(a, b) => a * v1 - b") in text


def test_a_standard_module_with_functions_on_both_sorts_of_number():
    assert_same_values(loading.load(loading.LIBRARY / "lists.fpl"), ["sum(map(n => n * n, [1, 2]))"])


def test_a_rec_specification_with_the_names_of_the_new_forms(tmp_path):
    (tmp_path / "a.rec").write_text("""REC-SPEC A
        SORTS DECIMAL PAIR
        CONS private : -> DECIMAL
          x : DECIMAL -> DECIMAL
          pair : DECIMAL DECIMAL -> PAIR
        OPNS type : PAIR -> PAIR
          as : -> PAIR
        VARS map table : DECIMAL
        RULES
          type(pair(map, table)) -> pair(x(table), map)
          as -> type(pair(private, private))
        END-SPEC""")
    assert_same_values(loading.load(tmp_path / "a.rec"), ["type(as)"])


SECRETS = """
import lists

private data KEY = key(INT)

keys: -> LIST(KEY)
keys = [key(1), key(2)]

open: KEY -> INT
open(key(n)) = n

private twice: INT -> INT
twice(n) = 2 * n

pred doubled: INT
doubled(n) :- member(n, map(k => twice(k) + 1, [1, 2]))

pred opened: INT
opened(n) :- member(key(n), keys)
"""


def importer(folder, text):
    Path(folder, "secrets.fpl").write_text(SECRETS)
    Path(folder, "main.fpl").write_text(
        f'import lists\nimport "secrets.fpl" as s\nc: -> LIST(INT)\nc = {text}'
    )
    return loading.load(folder / "main.fpl")


@pytest.mark.parametrize(
    "term", ["flat_map(k => map(j => s.open(j) + 10 * s.open(k), s.keys), s.keys)", "[n for s.doubled(n)]"]
)
def test_what_is_private_to_an_import(tmp_path, term):
    assert_same_values(importer(tmp_path, term), ["c"])


def test_a_private_constructor_in_an_imported_clause_is_refused(tmp_path):
    with pytest.raises(FplError, match="cannot name"):
        translation(importer(tmp_path, "[n for s.opened(n)]"))
