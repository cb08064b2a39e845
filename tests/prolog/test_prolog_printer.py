"""What is printed reads back as the same term, here and in SWI-Prolog, which prints it the same way."""

import os
import random
import subprocess

import pytest

from fpl.base.source import Source
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Operator, Variable, subterms
from fpl.prolog.syntax.operators import Operators
from fpl.prolog.syntax.printer import clause_text, program_text, term_text
from fpl.prolog.syntax.reader import read_prolog, read_query

needs_swipl = pytest.mark.needs("swipl")

DECLARED = [Operator(700, "xfx", "likes"), Operator(300, "yf", "done"), Operator(650, "fy", "no")]
OPERATORS = Operators(DECLARED)
INFIX = [*"+-*^=,;|:", "**", "mod", "is", "->", ":-", "likes", "[|]", "[|]", "f"]
UNARY = ["-", "+", "\\+", "\\", ":-", "dynamic", "no", "done", "{}", "g", "A b"]
ATOMS = [*"aaabb!;,|-*@.é", "[]", "{}", "", "It's", "a\nb\\", "\x01", "/*", "mod", "\\+", "_x", "done"]
NUMBERS = [0, 1, -1, 10**30, 2.5, -0.5, 1e22, 1e15, 1e-7]


def random_term(generator, depth, leaves=()):
    arity = generator.choice([0, 1, 2, 2]) if depth else 0
    if not arity:
        return generator.choice([*map(Compound, ATOMS), *NUMBERS, *leaves])
    arguments = tuple(random_term(generator, depth - 1, leaves) for _ in range(arity))
    return Compound(generator.choice(UNARY if arity == 1 else INFIX), arguments)


def random_terms(count):
    generator = random.Random(7)
    return [random_term(generator, 3) for _ in range(count)]


def random_goal(generator, depth, leaves):
    if not depth or generator.random() < 0.3:
        return Compound("q", (random_term(generator, 2, leaves),))
    if generator.random() < 0.15:
        return Compound("\\+", (random_goal(generator, depth - 1, leaves),))
    parts = tuple(random_goal(generator, depth - 1, leaves) for _ in range(2))
    return Compound(generator.choice([",", ",", ";", "->", "*->"]), parts)


def shape(*terms):
    """Equal for terms that differ only in the names of their variables."""
    numbers = {}
    return [
        ("variable", numbers.setdefault(each, len(numbers)))
        if isinstance(each, Variable)
        else getattr(each, "indicator", repr(each))
        for each in subterms(*terms)
    ]


def swipl(path, goal):
    environment = {**os.environ, "LC_ALL": "C.UTF-8"}
    arguments = ["swipl", "-q", "-g", goal, "-t", "halt", path]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=60, env=environment)
    assert done.stderr == ""
    return done.stdout.splitlines()


@pytest.mark.parametrize("options", [{}, {"spaced": False}, {"ignore_ops": True}])
def test_terms_read_back(options):
    for term in random_terms(1000):
        text = term_text(Compound("t", (term,)), OPERATORS, **options)
        assert shape(*read_query(Source("text", text), DECLARED).arguments) == shape(term), text


def test_clauses_read_back():
    generator = random.Random(8)
    leaves = [Variable(name) for name in ("X", "X", "X1", "_", "_X", "x", "_12", "")] * 4
    for _ in range(200):
        clause = Clause(
            Compound("p", (random_term(generator, 2, leaves),)), random_goal(generator, 3, leaves)
        )
        text = program_text(ClauseProgram({Indicator("p", 1): [clause]}, DECLARED))
        program, diagnostics = read_prolog(Source("text", text))
        (again,) = program.clauses()
        assert (shape(again.head, again.body), diagnostics) == (shape(clause.head, clause.body), []), text


@needs_swipl
def test_swi_prolog_reads_and_writes_the_same(tmp_path):
    terms = random_terms(1000)
    program = ClauseProgram({Indicator("-", 5): []}, DECLARED)
    for term in terms:
        program.add(Clause(Compound("t", (term,)), Compound("true")))
    path = tmp_path / "terms.pl"
    path.write_text(program_text(program, {Indicator("t", 1): "two\nlines"}), encoding="utf-8")
    lines = swipl(path, "forall(t(T), (write_canonical(t(T)), nl, writeq(T), nl))")
    for term, canonical, written in zip(terms, lines[::2], lines[1::2], strict=True):
        assert shape(*read_query(Source("text", canonical), []).arguments) == shape(term), canonical
        assert term_text(term, OPERATORS, spaced=False) == written


@needs_swipl
def test_swi_prolog_loads_clauses_without_a_warning(tmp_path):
    generator = random.Random(9)
    leaves = [Variable(name) for name in ("X", "X", "_Y", "Z")] * 9
    for number in range(200):
        program = ClauseProgram()
        program.add(Clause(Compound(f"p{number}"), random_goal(generator, 3, leaves)))
        (tmp_path / f"{number}.pl").write_text(program_text(program), encoding="utf-8")
    loader = tmp_path / "all.pl"
    loader.write_text("".join(f":- consult('{number}.pl').\n" for number in range(200)))
    assert swipl(loader, "current_predicate(p199/0), write(loaded)") == ["loaded"]


def test_the_layout_of_a_clause():
    program, _ = read_prolog(Source("text", "p(X,_Y,Z):-(X<0->q(_Y),!;X is-_Y+1),\\+r."))
    assert clause_text(*program.clauses(), Operators()).splitlines() == [
        "p(X, Y, _) :-",
        "    (   X < 0",
        "    ->  q(Y),",
        "        !",
        "    ;   X is -Y+1",
        "    ),",
        "    \\+r.",
    ]


def test_options():
    term = read_query(Source("text", "'A b'('$VAR'(27), [1, 2]) = c"), [])
    assert term_text(term, OPERATORS, priority=699) == "('A b'('$VAR'(27), [1, 2])=c)"
    assert term_text(term, OPERATORS, quoted=False, spaced=False, number_vars=True) == "A b(B1,[1,2])=c"
