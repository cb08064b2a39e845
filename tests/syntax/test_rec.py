from textwrap import dedent

import pytest
from support import ENGINES, diagnose, evaluate

from fpl.pipeline import languages, loading
from fpl.pipeline.translation import translation

LIBRARY = """
    SORTS
      Bool nat
    CONS
      true : -> Bool
      false : -> Bool
      z : -> nat   % zero
      s : nat -> nat
    OPNS
      not : Bool -> Bool
      pred : nat -> nat
      div : nat nat -> nat
      small" : nat -> Bool
      else : -> nat
      unused : nat -> nat
    VARS
      N N' N" N'' : nat
    RULES
      not (true) -> false
      not (false) -> true
      pred (s (N")) -> N"
      div (N"; N'') -> N" if N'' -><- z
      div (N, N') -> N' if N' ->/<- z and-if N ->/<- N'
      small" (z) -> true
      small" (N) -> false
      else -> s (s (z))
"""
TERMS = """
    EVAL
      not (small" (else))
      div (pred (else), z)
    END-SPEC
"""


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.rec").write_text(dedent(text))


@pytest.fixture
def specification(tmp_path):
    for folder in ("REC", "REC-LIB"):
        (tmp_path / folder).mkdir()
    write(tmp_path / "REC-LIB", library=LIBRARY)
    write(tmp_path / "REC", main='REC-SPEC Main\n#include "library.rec"\n' + TERMS)
    return tmp_path / "REC" / "main.rec"


@pytest.mark.parametrize("engine", ENGINES)
def test_eval_terms(specification, engine):
    assert evaluate(loading.load(specification), None, engine) == "true\ns(z)"


def test_a_rule_that_relies_on_its_order_is_warned_of(specification):
    (found,) = [each for each in languages.check(specification) if each.code != "incomplete"]
    assert (found.severity, found.code, found.span.text) == ("warning", "otherwise", 'small" (N) -> false')


def test_the_translation_is_fpl(specification):
    text = translation(loading.load(specification))
    assert {each.code for each in diagnose(text)} == {"incomplete"}
    goals = [line.removeprefix("% EVAL ") for line in text.splitlines() if line.startswith("% EVAL")]
    assert [evaluate(text, goal) for goal in goals] == ["true", "s(z)"]


def test_the_later_spelling(tmp_path):
    later = LIBRARY.replace("-><-", "=").replace("->/<-", "<>").replace("%", "#")
    script = TERMS.replace("END-SPEC", 'META\n  print "EVAL"\n  RULES\nEND-META\nEND-SPEC')
    write(
        tmp_path, library=f"REC-SPEC Library{later}EVAL\nz\nEND-SPEC", main="REC-SPEC Main : Library" + script
    )
    loaded = loading.load(tmp_path / "main.rec")
    assert evaluate(loaded, None) == "true\ns(z)"
    assert "meta" in [each.code for each in loaded.diagnostics]


@pytest.mark.parametrize("engine", ENGINES)
def test_rules_that_are_not_sequential_are_tried_in_order(engine):
    text = """
        SORTS B
        CONS
          t : -> B
          f : -> B
        OPNS g : B B B -> B
        VARS X : B
        RULES
          g(t, f, X) -> t
          g(f, X, t) -> f
          g(X, t, f) -> X
        EVAL g(f, t, f)
    """
    assert evaluate(loading.loads(text, "berry.rec"), None, engine) == "f"


@pytest.mark.parametrize(
    ("faulty", "code"),
    [
        ("pred (s (N) -> N", "syntax"),
        ("pred (z) -> z if z", "syntax"),
        ("pred (zz) -> z", "undeclared"),
        ("pred (z) -> true", "sort"),
        ("pred (z) -> N", "condition-3.1"),
        ('#include "absent.rec"', "import"),
        ('#include "main.rec"', "import"),
    ],
)
def test_errors_have_their_line(tmp_path, faulty, code):
    write(tmp_path, main=LIBRARY + faulty)
    (found,) = [each for each in languages.check(tmp_path / "main.rec") if each.severity == "error"]
    assert (found.code, found.span.line) == (code, LIBRARY.count("\n") + 1)


@pytest.mark.parametrize(
    ("term", "code"),
    [
        ("s (z", "syntax"),
        ("s (z))", "syntax"),
        ("z, z", "syntax"),
        ("div (z,, z)", "syntax"),
        ("tr ue", "syntax"),
        ("s (z) z", "syntax"),
        ("s ()", "syntax"),
        ("s (true)", "sort"),
        ("s (z, z)", "sort"),
        ("z (z)", "sort"),
        ("s", "sort"),
        ("t (z)", "undeclared"),
    ],
)
def test_a_faulty_eval_term(term, code):
    (found,) = [
        each for each in diagnose(f"{LIBRARY}EVAL s (z)\n{term}", "x.rec") if each.severity == "error"
    ]
    assert (found.code, found.span.line) == (code, LIBRARY.count("\n") + 1)


def test_a_sort_without_constructors():
    text = "SORTS A B\nCONS a : -> A\nOPNS f : B -> A\nVARS X : B\nRULES f(X) -> a\nEVAL a"
    assert evaluate(loading.loads(text, "empty.rec"), None) == "a"


@pytest.mark.parametrize("rest", [" z", "\n% a comment\nEVAL z", '\n#include "absent.rec"'])
def test_text_after_the_end_is_warned_of_and_not_read(rest):
    loaded = loading.loads(LIBRARY + TERMS.rstrip() + rest, "x.rec")
    (found,) = [each for each in loaded.diagnostics if each.code == "meta"]
    assert found.span.text == rest.splitlines()[-1].strip()
    assert evaluate(loaded, None) == "true\ns(z)"


@pytest.mark.parametrize(
    ("heading", "slip"),
    [
        ("CONS", "OPS"),
        ("CONS", "cons"),
        ("OPNS", "OPS"),
        ("VARS", "VAR"),
        ("RULES", "EQNS"),
        ("EVAL", "Eval"),
    ],
)
def test_a_misspelt_heading_is_the_one_error(heading, slip):
    found = diagnose((LIBRARY + TERMS).replace(heading, slip), "x.rec")
    assert [each.span.text for each in found if each.severity == "error"] == [slip]
