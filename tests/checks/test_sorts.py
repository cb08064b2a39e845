import pytest
from support import diagnose, evaluate, load

from fpl.base.errors import CheckError


@pytest.mark.parametrize(
    ("text", "code", "place", "words"),
    [
        ("f: INT -> BOOL\nf(x) = x + 1", "sort", "x + 1", "INT, but BOOL"),
        ("f: a -> a\nf(x) = 1", "sort", "1", "any sort"),
        ("f: a x b -> a\nf(_, y) = y", "sort", "y", "b, but a"),
        ("f: int -> INT\nf(x) = x", "sort", "x", "`INT`"),
        ("f: Int -> INT\nf(x) = x", "undeclared", "Int", "`INT`"),
        ("f: INT -> INT\nf(x, y) = x", "sort", "f(x, y) = x", "1 argument"),
        ("f: INT -> INT\nf(x) = length([x])", "undeclared", "length", "import lists"),
        ("f(x) = x\nf(x) = x", "undeclared", "f(x) = x", "`f: a -> a`"),
        ("f: INT -> INT\nf(x) = z <- z = x + 1", "pattern", "x + 1", "x + 1 = z"),
        ("f: INT -> INT\nf(n + 1) = n", "pattern", "n + 1", "guard"),
        ("f: INT -> INT x INT\nf(x) = x", "sort", "f(x) = x", "out:"),
        ("r: INT -> INT\nr(in: x; out: x)\nf: -> INT\nf = r(1)", "sort", "r(1)", "relation"),
        ('f: STRING -> STRING\nf(s) = s + "!"', "sort", 's + "!"', "++"),
        ("f: INT -> INT\nf(x) = (x, x, x, x)", "syntax", "(x, x, x, x)", "record"),
        ("data T = a\nb: -> T", "no-equations", "b", "constructor"),
        ("data T = a | a", "duplicate", "a", "twice"),
        ("data T = c(a)", "sort", "a", "parameter"),
        ("data T(a) = c(T)", "sort", "T", "1 argument"),
        ("data T = c(INT)\nc(1) = c(2)", "sort", "c(1) = c(2)", "constructor"),
        ("0: -> N\ns: N -> N\np: N -> N\nf: -> N\nf = 2", "sort", "2", "0, s, p"),
        ("import list", "import", "list", "`lists`"),
        ("import maybe\nf: INT -> BOOL\nf(nothing) = true", "sort", "nothing", "not a variable"),
    ],
)
def test_one_fault_is_one_error(text, code, place, words):
    (found,) = diagnose(text)
    assert (found.severity, found.code, found.span.text) == ("error", code, place)
    assert words in f"{found.message} {found.hint}"


def test_a_sort_that_would_contain_itself():
    with pytest.raises(CheckError, match=r"error\[sort\]"):
        load("").goal("[] = x, x == [x] = y")


def test_numerals_take_the_sort_that_is_asked_for():
    program = """
        data NAT = 0 | s(NAT)
        data BIT = 0 | 1
        data ALL = all(INT, NAT, BIT, LIST(NAT))
    """
    assert evaluate(program, "all(2, 2, 1, [0, 1])") == "all(2, s(s(0)), 1, [0, s(0)])"
    assert evaluate(program, "2 == s(1)") == "true"


def test_constructors_without_data_may_be_polymorphic():
    program = "nil: -> SEQ(a)\ncons: b x SEQ(b) -> SEQ(b)\ntrue: -> BOOL\ndata BOOL = true | false"
    assert evaluate(program, 'cons("", nil)') == 'cons("", nil)'
    assert evaluate(program, "if true then false < true else false") == "true"


@pytest.mark.parametrize(
    ("variable", "is_suspect"),
    [("Leaf", True), ("laef", True), ("lea", True), ("left", False), ("_leaf", False)],
)
def test_typos(variable, is_suspect):
    found = diagnose(f"data T = leaf | node(T)\nf: T -> INT\nf({variable}) = 1")
    assert [each.code for each in found] == ["typo"] * is_suspect


@pytest.mark.parametrize(
    ("equations", "declaration"),
    [
        ("size([]) = 0\nsize([_ | t]) = 1 + size(t)", "size: LIST(a) -> INT"),
        ('greet(name) = "hi " ++ name', "greet: STRING -> STRING"),
        ("limit = 10", "limit: -> INT"),
        ("r(in: [], y; out: y, true)\nr(in: [x | t], _; out: a, b) <- r(in: t, x; out: a, b)",
         "r: LIST(a) x a -> a x BOOL"),
    ],
)  # fmt: skip
def test_a_missing_declaration_is_worked_out(equations, declaration):
    (found,) = diagnose(equations)
    assert found.hint == f"declare it: `{declaration}`"
    assert diagnose(f"{declaration}\n{equations}") == []


@pytest.mark.parametrize("equations", ["f(x) = g(x)", "f(x) = c\nc = 1", "f(x) = x + true"])
def test_no_declaration_is_made_up(equations):
    assert diagnose(equations)[0].hint == "declare it: `f: SORT -> SORT`"
