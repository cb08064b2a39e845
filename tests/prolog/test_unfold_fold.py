"""Perfect models and unfold/fold, against Seki's examples and against ground readings of the semantics."""

import random
import shutil
import subprocess
from contextlib import suppress
from itertools import product
from pathlib import Path

import pytest
from support import command_here

from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.base.files import text_source
from fpl.base.limits import Limits
from fpl.core.clauses import Compound, Indicator, Variable, operands, variables
from fpl.prolog.programs import loads_clauses
from fpl.prolog.syntax.printer import program_text
from fpl.prolog.unfold_fold import runs as transforming
from fpl.prolog.unfold_fold.fusion import termination_warnings
from fpl.prolog.unfold_fold.rules import Refusal
from fpl.prolog.unfold_fold.script import Fold, Unfold

EXAMPLE = Path(__file__).parents[2] / "examples" / "prolog" / "fusion.pl"
# Example 2.1 of Seki, "Unfold/Fold Transformation of Stratified Programs" (1988).
SEKI = """
p(0, 0).  p(X, Y) :- eq(X, Y), p(X, Y).
q(0, 0).  q(X, Y) :- plus1(X, Y), q(X, Y).
eq(X, X).  plus1(X, s(X)).
"""
C7 = "define((r(X, Y) :- p(X, Y), q(X, Y))). "
P1 = C7 + "unfold(r/2, 1, 1). "
P2 = P1 + "fold(r/2, 2, [2, 3], r/2). "
R = Indicator("r", 2)


def derive(program, script, rules="seki"):
    loaded = loads_clauses(program)
    derivation = transforming.start(loaded, rules, Limits())
    for step in transforming.read_script(text_source("script", script), loaded):
        derivation = derivation.after(step)
    return derivation


def clauses(derivation, predicate=R):
    """Without spaces, and with a star on each inherited atom."""
    show = derivation.show
    return [
        f"{show(head)}:-{','.join(show(goal) + '*' * mark for goal, mark in body)}".replace(" ", "")
        for head, body, _ in derivation.rules(predicate)
    ]


def answers(program, goal, fair=False, steps=3000):
    loaded = loads_clauses(program if isinstance(program, str) else program_text(program.program))
    return (loaded.answer_text(each) for each in loaded.solve(goal, Limits(steps), fair=fair))


def model(text, **limits):
    atoms = transforming.perfect_model(loads_clauses(text), Limits(**limits)).atoms()
    return [(each.name, *(getattr(one, "name", one) for one in each.arguments)) for each in atoms]


def test_examples_2_1_2_2_and_2_6():
    assert clauses(derive(SEKI, C7)) == ["r(X,Y):-p(X,Y)*,q(X,Y)*"]
    assert clauses(derive(SEKI, P1)) == ["r(0,0):-q(0,0)*", "r(X,Y):-eq(X,Y),p(X,Y),q(X,Y)*"]


def test_examples_2_3_to_2_5():
    initial, folded = derive(SEKI, C7), derive(SEKI, P2, "tamaki-sato")
    assert clauses(folded)[1] == "r(X,Y):-eq(X,Y),r(X,Y)"
    assert next(answers(initial, "r(X, Y)")) == next(answers(folded, "r(X, Y)")) == "X = 0, Y = 0"
    assert list(answers(initial, "r(s(0), s(0))", fair=True)) == []
    with pytest.raises(LimitError):
        list(answers(folded, "r(s(0), s(0))", fair=True))


def test_example_2_7():
    with pytest.raises(Refusal, match=r"F4'.*`q\(X, Y\)` is inherited"):
        derive(SEKI, P2)
    folded = derive(SEKI, P1 + "unfold(r/2, 2, 3). fold(r/2, 3, [2, 4], r/2).")
    assert clauses(folded)[1:] == ["r(0,0):-eq(0,0),p(0,0)", "r(X,Y):-eq(X,Y),plus1(X,Y),r(X,Y)"]
    assert list(answers(folded, "r(s(0), s(0))", fair=True)) == []


@pytest.mark.parametrize(
    ("program", "script", "code"),
    [
        ("", "define((p(X, X) :- q(X, X))).", "I1"),
        ("", "define((length(X, X) :- q(X, X))).", "I1"),
        ("o :- r(0, 0).", C7, "I2"),
        ("", C7 + "define((d :- r(0, 0))).", "I2"),
        ("", "define((d :- d)).", "I2"),
        ("", C7 + C7, "I3"),
        ("", "define((d(X) :- p(X, X), \\+ q(X, X))).", "I4"),
        ("o :- p(X, Y), q(Y, X).", C7 + "fold(o/0, 1, [1, 2], r/2).", "F1"),
        ("o :- p(0, 0).", "define((d(X) :- p(X, Y))). fold(o/0, 1, [1], d/1).", "F2"),
        ("o :- p(Z, Z).", "define((d(X) :- p(X, Y))). fold(o/0, 1, [1], d/1).", "F2"),
        ("o :- p(Z, Z).", "define((d :- p(X, Y))). fold(o/0, 1, [1], d/0).", "F2"),
        ("o :- p(0, Z), q(Z, Z).", "define((d(X) :- p(X, Y))). fold(o/0, 1, [1], d/1).", "F2"),
        ("o :- \\+ p(0, 0).", "unfold(o/0, 1, 1).", "unfold"),
        ("o :- c. c :- !.", "unfold(o/0, 1, 1).", "impure"),
        ("o :- write(a), p(0, 0).", "unfold(o/0, 1, 2).", "impure"),
    ],
)
def test_a_refusal_names_its_condition_at_its_step(program, script, code):
    with pytest.raises(Refusal) as refusal:
        derive(SEKI + program, script)
    (fault,) = refusal.value.diagnostics
    assert (fault.code, fault.span.source.name) == (code, "script")


def test_a_definition_hides_the_library():
    script = "define((member(X, Y) :- p(X, Y))). unfold(member/2, 1, 1)."
    assert next(answers(derive(SEKI, script), "member(X, Y)")) == "X = 0, Y = 0"
    with pytest.raises(Refusal, match="I1"):
        derive(SEKI + "o :- maplist(member, [], []).", script)


def test_f4_needs_an_unfolding():
    with pytest.raises(Refusal, match=r"\[F4\]"):
        derive(SEKI, C7 + "fold(r/2, 1, [1, 2], r/2).", "tamaki-sato")


@pytest.mark.parametrize(
    "script",
    [
        "X.",
        "3.",
        "unfold(p, 1, 1).",
        "unfold(p/2, 0, 1).",
        "unfold(p/2, 3, 1).",
        "unfold(p/2, 1, 1).",
        "f(",
        "define(d :- a, b).",
    ],
)
def test_a_malformed_script_is_no_refusal(script):
    with pytest.raises(CheckError) as fault:
        derive(SEKI, script)
    assert not isinstance(fault.value, Refusal)


def ground_rules(program):
    def atom(goal, values):
        return goal.name, *(
            values[each] if isinstance(each, Variable) else each.name for each in goal.arguments
        )

    for clause in program.clauses():
        goals = [each for each in operands(clause.body, ",") if each.name != "true"]
        free = variables(clause.head, clause.body)
        for values in (dict(zip(free, each, strict=True)) for each in product("ab", repeat=len(free))):
            positive = {atom(each, values) for each in goals if each.name != "\\+"}
            negative = {atom(each.arguments[0], values) for each in goals if each.name == "\\+"}
            yield atom(clause.head, values), positive, negative


def meanings(program):
    """The atoms that succeed and those that do not fail finitely (Fitting), and the well-founded model."""
    rules = list(ground_rules(program))

    def consequences(true, not_false):
        return {head for head, positive, negative in rules if positive <= true and not negative & not_false}

    def limit(step, value):
        while (following := step(value)) != value:
            value = following
        return value

    def least(assumed):
        return limit(lambda true: consequences(true, assumed), set())

    start = set(), {head for head, _, _ in rules}
    fitting = limit(lambda pair: (consequences(*pair), consequences(*pair[::-1])), start)
    return *fitting, limit(lambda true: least(least(true)), set())


def random_program(chance, negates):
    """Safe and stratified, with two definitions whose bodies are parts of its own."""
    lines, bodies = ["e(a, b). e(b, b). e(b, a)."[: chance.choice([8, 17, 26])]], []
    for name, callable_, lower in [
        ("p", "pq", ""),
        ("q", "pq", ""),
        ("s", "pqs", "pq"),
        ("t", "pqst", "pqs"),
    ]:
        lines.append(f"{name}({chance.choice('ab')}).")
        for _ in range(chance.randint(1, 2)):
            body = [f"{chance.choice(callable_)}({chance.choice('XXYa')})" for _ in range(2)]
            bodies.append(", ".join(body))
            body.insert(chance.randint(0, 2), chance.choice(["e(X, Y)", "e(Y, X)"]))
            if negates and lower and chance.random() < 0.6:
                body.append(f"\\+ {chance.choice(lower)}({chance.choice('XY')})")
            lines.append(f"{name}(X) :- {', '.join(body)}.")
    script = [
        f"define((d{n}({'X' if 'X' in b else 'a'}) :- {b}))." for n, b in enumerate(chance.sample(bodies, 2))
    ]
    return "\n".join(lines), "\n".join(script)


def random_steps(derivation, chance):
    span = derivation.outcomes[0].step.span
    for _ in range(12):
        name = chance.choice([*derivation.initial.predicates, *list(derivation.definitions) * 3])
        places = [
            (n, range(1, len(r.body) + 1)) for n, r in enumerate(derivation.rules(name), 1) if len(r.body) < 6
        ]
        folds = [
            Fold(name, number, (one, other), new, span)
            for number, atoms in places
            for one, other, new in product(atoms, atoms, derivation.definitions)
            if one < other
        ]
        unfolds = [Unfold(name, number, at, span) for number, atoms in places for at in atoms]
        tried = chance.sample(folds, min(len(folds), 12)) if chance.random() < 0.6 else []
        for step in tried + chance.sample(unfolds, len(unfolds)):
            with suppress(Refusal):
                derivation = derivation.after(step)
                break
    return derivation


@pytest.mark.parametrize("rules", ["seki", "tamaki-sato"])
def test_random_legal_sequences_keep_the_meaning(rules):
    new_folds = failures = 0
    for seed in range(30):
        chance = random.Random(seed)
        before = derive(*random_program(chance, negates=seed % 2), rules)
        after = random_steps(before, chance)
        new_folds += sum(isinstance(s, Fold) and s.predicate in after.definitions for s, *_ in after.outcomes)
        expected, found = meanings(before.program), meanings(after.program)
        text = program_text(after.program)
        assert set(model(text)) == found[2] == expected[2], seed
        if rules == "seki":
            assert found == expected, seed
            for name, value in product(["d0", "d1"], "" if seed % 2 else "ab"):
                if (name, value) not in expected[1]:
                    with suppress(LimitError):  # a finite tree may still be huge
                        assert list(answers(text, f"{name}({value})", fair=True)) == []
                        failures += 1
    assert new_folds > 10
    assert failures > 5 or rules != "seki"


def test_a_model_with_tests_and_nested_negation():
    text = """
    n(1). n(2). n(1.0). k(1). k(a). e(1, 2). e(2, 2).
    big(X) :- X > 1, n(X).        other(X, Y) :- X \\= Y, k(X), k(Y).
    safe(X) :- k(X), n(X), X < 2. loop(X) :- e(X, X).
    sink(X) :- n(X), \\+ e(X, _).  next(Y) :- (X = 5 ; loop(X)), Y is X + 1.
    top(X) :- n(X), forall(n(Y), Y =< X).
    """
    assert list(map(str, model(text)[7:])) == [
        *("('big', 2)", "('other', 1, 'a')", "('other', 'a', 1)", "('safe', 1)", "('loop', 2)"),
        *("('sink', 1.0)", "('next', 3)", "('next', 6)", "('top', 2)"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p :- \\+ q. q :- r. r :- p.", r"1:9: .*p/0 -> \\\+ q/0 -> r/0 -> p/0"),
        ("p(X, X).", "1:3: .*unsafe"),
        ("q(a). p(X) :- \\+ q(X).", "unsafe"),
        ("q(1). p :- q(X), X < Y, Y > 0.", "unsafe"),
        ("p(s(0)).", "function-free"),
        ("p(0). p(Y) :- p(X), Y is X + 1.", "infinite"),
        ("p :- !.", "unsupported"),
        ("p :- write(a).", "unsupported"),
    ],
)
def test_what_has_no_model_is_refused(text, message):
    with pytest.raises(CheckError, match=message):
        model(text)


def test_a_model_takes_steps_in_proportion_to_its_size():
    text = "".join(f"e({n}, {n + 1}). " for n in range(500)) + "r(0). r(Y) :- e(X, Y), r(X)."
    assert len(model(text, steps=5000)) == 1001
    with pytest.raises(LimitError):
        model(text, steps=1000)
    with pytest.raises(EvalError, match="a/0 is not an arithmetic function"):
        model("q(a). p :- q(X), X > 0.")


WALKS = (
    EXAMPLE.read_text(encoding="utf-8")
    + """
late([], []).  late([X|Xs], [Y|Ys]) :- late(Xs, Ys), Y is X - 2.
over([], _, []).  over([X|Xs], K, [X|Ys]) :- X > K, over(Xs, K, Ys).
over([X|Xs], K, Ys) :- X =< K, over(Xs, K, Ys).
twice([], []).  twice([X|Xs], [X, X|Ys]) :- twice(Xs, Ys).
sums([], [], 0).  sums([X|Xs], [S|Ys], S) :- sums(Xs, Ys, R), S is R + X.
signs([], []).  signs([X|Xs], [Y|Ys]) :- (X > 1, Y = 1 -> true ; Y = 0), signs(Xs, Ys).
zeros([], 0).  zeros([0|Xs], N) :- zeros(Xs, M), N is M + 1.
pairs([], []).  pairs([X], [X]).  pairs([X, Y|Xs], [Z|Zs]) :- Z is X + Y, pairs(Xs, Zs).
rev([], []).  rev([X|Xs], Ys) :- rev(Xs, Zs), append(Zs, [X], Ys).
sum(Xs, S) :- total(Xs, 0, S).
"""
)
MAPS = [
    "squares({}, {})",
    "late({}, {})",
    "over({}, 1, {})",
    "twice({}, {})",
    "sums({}, {}, _)",
    "signs({}, {})",
]
MAPS += ["pairs({}, {})", "rev({}, {})", "append({}, [0], {})", "select(_, {}, {})"]
FOLDS = ["sum({}, {})", "size({}, {})", "zeros({}, {})", "member({1}, {0})"]


def fuse(body, rules="seki", program=WALKS):
    start = derive(f"{program}\ngo(L, R) :- {body}.", "", rules)
    return start, transforming.fused(start, Indicator("go", 2))


@pytest.mark.parametrize("rules", ["seki", "tamaki-sato"])
def test_fusion_keeps_prologs_answers(rules):
    chance, fused = random.Random(1), 0
    for _ in range(10):
        first, second, last = chance.choice(MAPS), chance.choice(MAPS), chance.choice(MAPS + FOLDS)
        body = chance.choice(
            [
                f"{first.format('L', 'M')}, {last.format('M', 'R')}",
                f"{first.format('L', 'A')}, {last.format('L', 'B')}, R = A-B",
                f"{first.format('L', 'M')}, {second.format('M', 'N')}, {last.format('N', 'R')}",
            ]
        )
        before, after = fuse(body, rules)
        fused += after is not before
        goal = "member(L, [[], [2], [0, 1], [3, 0, 2, 1, 5]]), go(L, R)"
        assert sorted(answers(after, goal, steps=9000)) == sorted(answers(before, goal, steps=9000)), body
    assert fused > 4


@pytest.mark.parametrize(
    "body",
    [
        "squares(L, M), sum(M, R)",
        "size(L, N), sum(L, S), R is S / N",
        "late(L, M), over(M, 0, R)",
        "squares(L, M), late(M, N), size(N, R)",
    ],
)
def test_fusion_leaves_one_walk(body):
    _, after = fuse(body)
    reached = {each.indicator for each in after.behaviour.reached(Compound("go", (0, 0)))}
    called = {g.indicator for name in after.changed for rule in after.rules(name) for g in rule.goals}
    assert reached & after.behaviour.recursive
    assert not called & after.behaviour.recursive
    assert not list(termination_warnings(after))


TREES = """
size(leaf, 0).  size(node(L, _, R), N) :- size(L, A), size(R, B), N is A + B + 1.
total(leaf, 0).  total(node(L, X, R), N) :- total(L, A), total(R, B), N is A + B + X.
mirror(leaf, leaf).  mirror(node(L, X, R), node(B, X, A)) :- mirror(L, A), mirror(R, B).
"""
LOOKING_AHEAD = """
doubled([], []).  doubled([X|Xs], [Y|Ys]) :- Y is 2 * X, doubled(Xs, Ys).
most([X], X).  most([X, Y|Xs], M) :- most([Y|Xs], N), M is max(X, N).
even([], 0).  even([X|Xs], S) :- odd(Xs, R), S is R + X.  odd([], 0).  odd([_|Xs], S) :- even(Xs, S).
"""
TREE = "node(node(leaf, 1, leaf), 2, node(node(leaf, 3, leaf), 5, leaf))"


@pytest.mark.parametrize(
    ("program", "body", "given"),
    [
        (TREES, "total(L, S), size(L, N), R = S-N", TREE),
        (TREES, "mirror(L, M), total(M, R)", TREE),
        (TREES, "mirror(L, M), mirror(M, R)", TREE),
        (LOOKING_AHEAD, "doubled(L, M), most(M, R)", "[1, 4, 2]"),
        (LOOKING_AHEAD, "doubled(L, M), even(M, R)", "[1, 4, 2]"),
    ],
)
def test_fusion_of_trees_lookahead_and_mutual_recursion(program, body, given):
    before, after = fuse(body, program=program)
    assert list(answers(after, f"go({given}, R)")) == list(answers(before, f"go({given}, R)")) != []
    called = {g.indicator for name in after.definitions for rule in after.rules(name) for g in rule.goals}
    assert called & after.definitions.keys() and not called & after.behaviour.recursive
    assert not list(termination_warnings(after))


def test_fusion_finds_nothing_where_a_lemma_is_needed():
    before, after = fuse("rev(L, M), size(M, R)")
    assert after is before


def test_fusion_warns_where_it_may_lose_termination():
    program = "ok([]). ok([a|T]) :- ok(T). spin([]). spin([_|T]) :- loop, spin(T). loop :- loop."
    before, after = fuse("ok(L), spin(L), R = L", program=program)
    assert list(answers(before, "go([a, b], R)")) == []
    assert "may no longer terminate" in next(termination_warnings(after)).message


def test_the_found_derivation_is_a_script(tmp_path):
    found = command_here("transform", EXAMPLE, "--auto", "mean/2")
    (tmp_path / "script").write_text(found.stderr, encoding="utf-8")
    assert command_here("transform", EXAMPLE, tmp_path / "script").stdout == found.stdout
    assert list(answers(found.stdout, "mean([1, 2, 6], M)")) == ["M = 3"]
    if shutil.which("swipl"):
        (tmp_path / "out.pl").write_text(found.stdout, encoding="utf-8")
        goal = ["swipl", "-q", "-g", "mean([1, 2, 6], M), print(M)", "-t", "halt", tmp_path / "out.pl"]
        done = subprocess.run(goal, capture_output=True, text=True, timeout=60)
        assert (done.stdout, done.stderr) == ("3", "")
