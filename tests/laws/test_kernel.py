"""The kernel, on proofs that are written out by hand."""

import pytest
from support import load

from fpl.laws.kernel import definitions
from fpl.laws.kernel.proofs import Admission, Cases, Induct, Proof, Theorem, Unfold, Use
from fpl.laws.kernel.terms import FALSE, INT, TRUE, Defined, Refusal, make, size, sort_of, subterms, variable
from fpl.laws.kernel.theory import Theory
from fpl.pipeline.loaded import Extension

PROGRAM = """
data STREAM = more(STREAM)
data SELF = self((SELF -> INT))

count: LIST(INT) -> INT
count([]) = 0
count([_ | t]) = 1 + count(t)

loop: INT -> INT
loop(n) = loop(n) + 1

down: INT -> INT
down(n) = if n == 0 then 0 else down(n - 1)

law natural: count(xs) >= 0
law positive: count(xs) > 0
law same: loop(n) == loop(n)
law rounded: x / 3 * 3 == x && n div -2 * -2 + n mod -2 == n && n mod -2 <= 0
"""


class Bench:
    def __init__(self):
        self.loaded = load(PROGRAM)
        self.theory = Theory(self.loaded.program.definitions)

    def function(self, name):
        return self.loaded.scope.symbols.meanings[name]

    def parameter(self, name):
        return definitions.parameters(self.loaded.program.definitions[self.function(name)])[0]

    def statements(self, name):
        law = next(each for each in self.loaded.laws if each.name == name)
        return self.theory.statements(Extension(self.loaded).law_parts(law)[: len(law.parts)])


def on_lists(xs, steps):
    """Cases for `[]` and for a first item and a rest."""
    nil, cons = xs.sort.head.constructors
    first, rest = variable("first", INT), variable("rest", xs.sort)
    whole = make(cons, (first, rest), xs.sort)
    branches = [((), Proof(steps(make(nil, (), xs.sort), None))), ((first, rest), Proof(steps(whole, rest)))]
    return Proof(cases=Cases(xs, branches))


@pytest.fixture
def bench():
    bench = Bench()
    xs = bench.parameter("count")
    measures = {bench.function("count"): [size(xs)]}
    (obligation,) = bench.theory.obligations(measures)
    bench.theory.accept(
        Admission(measures, {obligation: on_lists(xs, lambda whole, _: [Unfold(size(whole))])})
    )
    return bench


def by_induction(bench, formula, instance=lambda whole, rest: rest):
    xs = bench.parameter("count")

    def steps(whole, rest):
        unfolded = [Unfold(make(bench.function("count"), [whole], INT)), Unfold(size(whole))]
        return [*unfolded, Induct({xs: instance(whole, rest or whole)})]

    return Theorem(formula, on_lists(xs, steps), [size(xs)])


def test_an_induction(bench):
    has_values, claim = bench.statements("natural")
    assert has_values is TRUE and bench.function("count") in bench.theory.total
    bench.theory.accept(by_induction(bench, claim))
    assert claim in bench.theory.theorems


def test_what_is_no_proof(bench):
    _, claim = bench.statements("positive")
    xs, theorem = bench.parameter("count"), by_induction(bench, claim)
    (_, (fields, step)) = theorem.proof.cases.branches
    for evidence in [
        theorem,
        by_induction(bench, claim, lambda whole, rest: whole),
        theorem._replace(proof=Proof(cases=Cases(xs, [(fields, step)]))),
        Theorem(claim, Proof([Use(claim, {})])),
        Theorem(claim, Proof([Induct({})])),
        Theorem(FALSE, Proof()),
    ]:
        with pytest.raises(Refusal):
            bench.theory.accept(evidence)
    assert claim not in bench.theory.theorems


def test_the_variables_of_a_case_must_be_new(bench):
    theorem = by_induction(bench, bench.statements("natural")[1])
    xs, (base, ((first, _), step)) = theorem.proof.cases
    with pytest.raises(Refusal, match="not new"):
        bench.theory.accept(theorem._replace(proof=Proof(cases=Cases(xs, [base, ((first, xs), step)]))))


def test_nothing_follows_from_a_function_that_loops(bench):
    loop, n = bench.function("loop"), bench.parameter("loop")
    (obligation,) = bench.theory.obligations({loop: [n]})
    with pytest.raises(Refusal):
        bench.theory.accept(Admission({loop: [n]}, {obligation: Proof()}))
    bench.theory.accept(Admission({loop: [n]}))
    for formula in (FALSE, bench.statements("same")[0]):
        calls = [make(loop, [n], INT), make(Defined(loop), [n], TRUE.sort)]
        with pytest.raises(Refusal):
            bench.theory.accept(Theorem(formula, Proof(list(map(Unfold, calls)))))


def test_a_function_that_ends_only_sometimes_is_defined_only_there(bench):
    down = bench.function("down")
    bench.theory.accept(Admission({down: [bench.parameter("down")]}))

    def defined(number):
        calls = [make(Defined(down), [make(each, (), INT)], TRUE.sort) for each in (number, number - 1)]
        return Theorem(calls[0], Proof(list(map(Unfold, calls))))

    bench.theory.accept(defined(1))
    with pytest.raises(Refusal):
        bench.theory.accept(defined(-1))


def test_arithmetic(bench):
    has_values, claim = bench.statements("rounded")
    assert has_values is TRUE and len(list(subterms([claim]))) > 10
    bench.theory.accept(Theorem(claim, Proof()))


@pytest.mark.parametrize(("name", "words"), [("more", "no finite value"), ("self", "through a function")])
def test_sorts_that_would_make_the_logic_unsound(bench, name, words):
    with pytest.raises(Refusal, match=words):
        variable("s", sort_of(bench.function(name).family))
