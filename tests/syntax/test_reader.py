import pytest
from support import diagnose, evaluate, load

from fpl.base.errors import CheckError
from fpl.base.source import Source
from fpl.core.surface.terms import subterms
from fpl.pipeline.translation import translation
from fpl.syntax.printer import Printer
from fpl.syntax.reader import read_module


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("-2 * -3 - -1", "7"),
        ("-(1 + 2) * 2", "-6"),
        ("7 div(2) + 7 mod (2)", "4"),
        ("+(1, -(5, 2))", "4"),
        ("not 1 > 2 && 2 ≥ 2 || 1 div 0 == 0", "true"),
        ("¬(1 ≠ 1)", "true"),
        ("1 + if false then 1 else 2 + 3", "6"),
        ("if true then if false then 1 else 2 else 3", "2"),
        ("[1] ++ [2 | [3]] == [1, 2, 3].", "true"),
        (r'"a\"b\n\u{e9}\u{1}%/*"', r'"a\"b\né\u{1}%/*"'),
        (r"[['\''], ['\"']]", r"""["'", "\""]"""),
        (r"'\''", r"'\''"),
        ("1 /* two */ + 3 % four", "4"),
        ("9" * 5000 + " + 1", "1" + "0" * 5000),
    ],
    ids=lambda text: text[:30],
)
def test_terms(goal, value):
    assert evaluate("", goal) == value


@pytest.mark.parametrize(
    "goal",
    [
        "-(if true then box(2) else box(3)).width",
        "- (n => box(n))(2).width",
        "-(a => b => a * b)(1)(2)",
        "-(*)(1, 2)",
    ],
)
def test_a_field_or_call_after_brackets_binds_more_tightly_than_minus(goal):
    assert evaluate("data BOX = box(width: INT)", goal) == "-2"


def test_layout():
    program = """
        data SHAPE
        \t= dot
        \t| box(INT,
        INT)
        a: -> INT; b:->INT.
        a = 1
            + 2   % a comment

            * 3
        b = a.
        -: SHAPE -> SHAPE
        - dot = box(0, 0)
        -(box(_, _)) = dot
        größe':\u00a0LIST(a)xNATxLIST(a) → INT
        größe'(_, _, _) = 0
        0: → NAT
    """
    assert evaluate(program, "[-dot, box(b, größe'([], 0, []))]") == "[box(0, 0), box(7, 0)]"


def test_keywords_as_names():
    program = """
        pred : INT -> INT
        pred(n) = n - 1
        div: INT x INT -> INT
        div(in, out) = in + out
        data: INT -> ()
        data(in: _; out:)
        law: -> INT x INT
        law(out: 1, 2)
    """
    assert evaluate(program, "pred(5 div 2)") == "6"
    assert evaluate(program, "law(in:; out: a, b)") == "a = 1\nb = 2"


def test_words_that_start_declarations_are_names_elsewhere():
    program = """
        data T(x) = private | x(NATxNAT)
        0: -> NAT
        type: INT -> INT; table: -> INT.
        type(as) = as.
        table = 1.
        as: T(a) -> INT
        as(private) = type(table).
        pred private': INT
        private'(type) :- type div 2 == 1.
    """
    assert evaluate(program, "[as(private), if private'(2) then 2 else 3].") == "[1, 2]"


def test_a_constant_that_is_a_function_is_called_by_its_name():
    program = "next: -> (INT -> INT)\nnext = n => n + 1"
    assert evaluate(program, "next(next(1))") == "3"


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("f :: INT -> INT", 3, "one colon"),
        ("f(x) = 1, x =< 2", 13, "`<=`"),
        ("f(x) = y :- g(x) = y", 10, "<-"),
        ("# hello", 1, "`%`"),
        ("f(x) = “a”", 8, "straight quotes"),
        ("f(x) = x // 2", 10, "`div`"),
        ("f(x) = 1.5.2", 8, "`4.99`"),
        ("f x = 1", 3, "brackets"),
        ("f(x) = g(x", 9, "never closed"),
        ("f(x) = [x)", 10, "needs its `]`"),
        ("f(x) = if x then 1", 19, "`else`"),
        ("f(x) = if(x) then 1 else 2", 14, "space after"),
        ("f(x) = 1 < x < 3", 14, "&&"),
        ('f(x) = "a', 8, "not closed"),
        (r'f(x) = "\q"', 9, "escapes"),
        ("f(x) = 'ab'", 8, "one character"),
        ("f(x) == 1", 1, "`=`"),
        ("f: INT", 7, "f: -> SORT"),
        ("f: INT -> INT -> INT", 15, "`x`"),
        ("f: LIST a -> INT", 9, "LIST(a)"),
        ("f(x) = 1 /* never", 10, "*/"),
        ("f(x) = \x07", 8, "U+0007"),
        ("def f(x): return x", 5, "declare"),
        ("r(in: x; out: s(q), out: r)", 21, "r(in: a, b; out: c, d)"),
        ("f: " + "LIST(" * 200 + "a" + ")" * 200 + " -> INT", 508, "at most"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_a_slip_gets_its_place_and_a_way_out(text, column, words):
    (found,) = diagnose(text)
    assert (found.code, found.span.column) == ("syntax", column)
    assert words in f"{found.message} {found.hint} {[label.text for label in found.labels]}"


def test_one_syntax_error_hides_no_other_error_and_causes_none():
    found = diagnose("""
        f: INT -> INT
        f(x) = (x +
        g: INT -> INT INT
        g(x) = f(x)
        h: INT -> INT
        h(x) = g(true) + y
        """)
    assert [(each.span.line, each.code) for each in found] == [
        (2, "syntax"),
        (3, "syntax"),
        (6, "condition-3.1"),
    ]


def test_a_remainder_sign_is_warned_of():
    assert [each.code for each in diagnose("f: INT -> INT\nf(x) = x % 2")] == ["typo"]
    assert not diagnose("f: INT -> INT\nf(x) = x  % 2 is the answer")


@pytest.mark.parametrize("goal", ["", " . ", "1 +", "1,", "f(", ")", '"\udcff"'])
def test_bad_goals(goal):
    with pytest.raises(CheckError, match="error\\[syntax\\]"):
        load("").goal(goal)


def test_printing_keeps_the_meaning():
    program = """
        f: INT x INT -> LIST(INT)
        f(a, b) = [a - (b - 1), (a - b) - 1, -(a + b), - -a, (if a < b then a else b) * 2 | [a] ++ [b]],
            not (a == b && true), (a < b) == true
        f(_, _) = [], otherwise
    """
    printed = translation(load(program))
    assert translation(load(printed)) == printed
    assert evaluate(printed, "f(3, 5)") == evaluate(program, "f(3, 5)") == "[-1, -3, -8, 3, 6, 3, 5]"


@pytest.mark.parametrize(
    "fact",
    [
        'p("a", 1, b)',
        'p("é\\n", 2.50)',
        "not(a)",
        "-(1)",
        "p(a.b, in)",
        'p("\\q")',
        "p(1 2)",
        "p(1,)",
        "p()",
        "p(1)(2)",
    ],
)
def test_a_plain_fact_is_read_as_the_parser_would(fact, monkeypatch):
    def read():
        module, diagnostics = read_module(source)
        terms = subterms([each.head for each in module.clauses])
        parts = [(type(each), each.span, Printer({}).term(each)) for each in terms]
        return parts, [each.span for each in module.clauses], diagnostics

    source = Source("test.fpl", fact)
    quick = read()
    monkeypatch.setattr("fpl.syntax.reader._plain_fact", lambda _: None)
    assert read() == quick
