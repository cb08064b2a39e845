"""Reading Prolog: tokens, operators, directives, grammar rules, and what is said of faults."""

import random

import pytest

from fpl.base.errors import CheckError
from fpl.base.source import Source
from fpl.core.clauses import Compound, Variable, list_items, subterms
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.parser import Parser
from fpl.prolog.syntax.printer import program_text, term_text
from fpl.prolog.syntax.reader import read_prolog, read_query
from fpl.prolog.syntax.tokens import tokens


def read(text):
    return read_prolog(Source("test.pl", text))


def query(text):
    return read_query(Source("query", text), [])


def canonical(term):
    return term_text(term, Operators(), ignore_ops=True, spaced=False)


def listing(text):
    program, diagnostics = read(text)
    assert diagnostics == []
    return " ".join(program_text(program).split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("?- a, b.", "','(a,b)"),
        ("1 - 2 - 3 * 4 ^ 5 ^ 6", "-(-(1,2),*(3,^(4,^(5,6))))"),
        ("[-1, - 1, -(1), a-1, a - -1, -a, - - a]", "[-1,-(1),-(1),-(a,1),-(a,-1),-(a),-(-(a))]"),
        (r"[0'a, 0''', 0' , 0'\n, 0'%, 0xfF, 0o17, 0b11, 36'z]", "[97,39,32,10,37,255,15,3,35]"),
        ("[1_000_000, 1 000, 1.5e3, 1e3, 2.5E-7, 1.0Inf]", "[1000000,1000,1500.0,1000.0,2.5e-7,1.0Inf]"),
        ("'it''s \\x41\\\\101\\\\u00e9\\\n'", "'it\\'s AAé'"),
        ('f("ab", `c`, "", "a\nb")', "f([97,98],[99],[],[97,10,98])"),
        ("f(+, - , [-|*], - = a, \\+ (a, b), \\+(a, b))", "f(+,-,[-|*],=(-,a),\\+(','(a,b)),\\+(a,b))"),
        ("f(a :- b, (c | d), {e, f}, [ ], { })", "f(:-(a,b),'|'(c,d),{','(e,f)},[],{})"),
        ("X = \\+ a, b", "','(=(X,\\+(a)),b)"),
        ("a /* one */ = % two\n (b).% three", "=(a,b)"),
        pytest.param("9" * 5000, "9" * 5000, id="long integer"),
    ],
)
def test_terms(text, expected):
    assert canonical(query(text)) == expected


@pytest.mark.parametrize(
    ("text", "code", "place", "words"),
    [
        ("p(a)\np(b).", "syntax", "1:4", "full stop is missing"),
        ("p(a)", "syntax", "1:4", "full stop is missing"),
        ("p(a).p(b).", "syntax", "1:5", "needs a space"),
        ("p :- q (a).", "syntax", "1:8", "remove the space"),
        ("p :- q(a, [b).", "syntax", "1:13", "`[` is not closed"),
        ("p :- q(a)).", "syntax", "1:10", "closes no bracket"),
        ("p :- a = b = c.", "syntax", "1:12", "priority clash"),
        ("p :- 1 <= 2.", "syntax", "1:8", "`=<`"),
        ("p :- q, .", "syntax", "1:9", "remove the `,`"),
        ("p(\u2018a b\u2019).", "syntax", "1:3", "curly"),
        ("p('a).\np('b').", "syntax", "1:3", "never closed"),
        ("p. /* q.", "syntax", "1:4", "never closed"),
        ("p('\\q').", "syntax", "1:3", "not an escape"),
        ("p('\\xD800\\').", "syntax", "1:3", "not the code"),
        ("p(1e999).", "syntax", "1:3", "too large"),
        ("p([a|b, c]).", "syntax", "1:7", "one term follows"),
        ("X :- p.", "head", "1:1", "variable"),
        ("p, q.", "head", "1:1", "control construct"),
        ("p :- q, 1.", "goal", "1:6", "number"),
        ("p --> [a|_].", "goal", "1:7", "terminals"),
        (":- op(1300, xfx, a).", "directive", "1:4", "priority"),
        (":- table p/1.", "unsupported", "1:4", "table"),
        (":- use_module(library(clpfd)).", "unsupported", "1:4", "clpfd"),
        (":- initialization(main).", "directive", "1:4", "not run"),
        ("p(Item, _Other).", "singleton", "1:3", "`Item`"),
    ],
)
def test_faults(text, code, place, words):
    (fault,) = read(text)[1]
    assert (fault.code, str(fault.span)) == (code, f"test.pl:{place}")
    assert words in f"{fault.message} {fault.hint}"


def test_every_fault_is_reported_and_the_rest_is_read():
    program, diagnostics = read("a(.\nb\nc.\nd('x).\ne :- f g.\nh.")
    assert [each.span.line for each in diagnostics] == [1, 2, 4, 5]
    assert [each.name for each in program.predicates] == ["b", "c", "h"]


@pytest.mark.parametrize("text", ["", "a. b.", "f("])
def test_a_faulty_query(text):
    with pytest.raises(CheckError):
        query(text)


def test_directives():
    text = """#!/usr/bin/env swipl
        :- module(m, [p/1, op(700, xfx, ===)]).
        :- use_module(library(lists)), style_check(-singleton).
        :- dynamic d/1, e//0.
        :- discontiguous p/1.
        :- mode p(+).
        :- set_prolog_flag(double_quotes, chars).
        p(X === "ab")."""
    expected = ":- op(700, xfx, ===). :- dynamic d/1. :- dynamic e/2. p(_ === [a, b])."
    assert listing(text) == expected


def test_grammar_rules():
    assert listing('a, [x] --> "b", !, {c}, call(d, 1).') == (
        "a(S0, S) :- ( S0 = [98|S2], ( !, S2 = S3 ), ( c, S3 = S4 ), call(d, 1, S4, S1) ), S = [x|S1]."
    )
    assert listing("a(X) --> \\+ b | X.") == "a(X, S0, S) :- ( \\+b(S0, _), S0 = S ; phrase(X, S0, S) )."


def test_plain_terms_and_their_spans():
    source = Source("script", ":- a. f(X, (X) + 1, _, _).")
    parser = Parser(source, tokens(source), Operators())
    first, second = (each.term for each in parser.sentences())
    assert (canonical(first), parser.diagnostics) == (":-(a)", [])
    texts = [each.span.text for each in subterms(second) if isinstance(each, Compound | Variable)]
    assert texts == ["f(X, (X) + 1, _, _)", "X", "(X) + 1", "X", "_", "_"]
    assert second.arguments[0] is second.arguments[1].arguments[0]
    assert second.arguments[2] is not second.arguments[3]


def test_nothing_recurses():
    size = 5000
    assert len(list_items(query(str(list(range(size)))))[0]) == size
    for text in ("f(" * size + "a" + ")" * size, "- " * size + "-a", "a" + "+a" * size):
        assert term_text(query(text), Operators()) == text
    assert listing("a --> " + "(b ; " * size + "c" + ")" * size + ".").count(";") == size


def test_any_text_gives_clauses_or_diagnostics():
    generator = random.Random(4)
    pieces = [*"()[]{},|'\"`\\-.!%\n X1", ". ", ":-", "-->", "0'", "a", "op(", "dynamic ", "/*", "\\+", "\0"]
    for _ in range(1500):
        text = "".join(generator.choices(pieces, k=generator.randrange(10)))
        program, diagnostics = read(text)
        assert all(0 <= each.span.start <= each.span.end <= len(text) for each in diagnostics)
        assert read(program_text(program))[1] == [], text


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        *((f"q(1).\np(X) {each} q(X).", "`:-`") for each in ("-", "=", ":", ": -", "<-", "-:", "if", "=>")),
        *((each + "\nq(1).", "`%`") for each in ("# a b", "#", "## (c)", "// a b", "-- a b", "p. # a, b")),
    ],
)
def test_a_mark_of_another_language_gets_prolog_s(text, mark):
    assert mark in read(text)[1][0].hint


def test_a_fact_of_an_operator_need_not_be_a_slip():
    assert read("a - b. f(1) - g(2). X - X.")[1] == []
