"""λProlog: the paper's figures, unification, modes, errors, and Elpi's answers."""

import re
import subprocess
from pathlib import Path

import pytest
from support import command_here, diagnose

from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.lambda_prolog import instructions
from fpl.lambda_prolog.programs import answer_text, loads_lambda_prolog

EXAMPLES = Path(__file__).parents[2] / "examples" / "lambda_prolog"
FORMS = ["lc0", "lc1", "lc2"]
PROGRAM = r"""
pred append i:list A, i:list A, o:list A.
append nil L L.
append (X :: Xs) L [X | Ys] :- append Xs L Ys.
pred larger i:int, i:int, o:int.
larger X Y X :- X >= Y, !.
larger _ Y Y.
pred through i:int, o:int.
through X Y :- larger 3 X Y.
pred twin i:A, i:A.
twin X X.
pred upto i:int, o:list int.
upto 0 [].
upto N [N | L] :- N > 0, M is N - 1, upto M L.
member X [X | _].
member X [_ | L] :- member X L.
map _ [] [].
map P [X | Xs] [Y | Ys] :- P X Y, map P Xs Ys.
run G :- G.
assume D G :- D => G.
inner X :- (member X [1, 2], ! ; X = 3).
inner 4.
left 1 & left 2.
:index (1) pred abstraction i:A o:int.
:name "any" abstraction (lam x\ _) 1.
type (-->) a -> a -> a.
% elpi:skip 1
infixr --> 5.
exportdef apart a -> a -> o.
apart _X _X.
"""
# A goal, and each of its values of R.
ANSWERS = [
    ("append [1] [2] R", ["[1, 2]"]),
    ("append R _ [1]", []),
    ("larger 3 2 2, R = yes", ["yes"]),
    ("through 2 2, R = yes", ["yes"]),
    ("twin R a", ["a"]),
    ("twin a R", []),
    ("inner R", ["1", "4"]),
    ("left R ; R = 0", ["1", "2", "0"]),
    ("(h 1, h 2) => [h 3, h 4] => h R", ["3", "4", "1", "2"]),
    ("(h 1 => true), h R", []),
    ("(member X [1, 2] => X > 1 => h) => h, R = X", ["2"]),
    ("(h X => h 1), R = X", ["1"]),
    (r"(pi x\ h x) => (h 1, h 2), R = yes", ["yes"]),
    (r"map (x\ y\ sigma z\ z is x * x, y is z + 1) [1, 2] R", ["[2, 5]"]),
    ("map (append [0]) [[1]] R", ["[[0, 1]]"]),
    (r"assume (pi x\ h x :- member x [1, 2]) (h R)", ["1", "2"]),
    ("run (member R [1, 2], !)", ["1"]),
    (r"pi p\ p 1 => p R", ["1"]),
    ("if (member R [1, 2]) true (R = 3), not (R = 2)", ["1"]),
    ("R is -7 div 2 * 10 + -7 mod 2", ["-31"]),
    (r"pi x y\ R y x = f x (z\ g z y)", [r"c0 \ c1 \ f c1 c2 \ g c2 c0"]),
    (r"pi x y\ R x = y", []),
    (r"pi x\ R x = f (R x)", []),
    (r"pi x\ sigma Y\ R = f Y, Y = x", []),
    (r"pi x\ sigma Y\ R x = f Y, Y = x", [r"c0 \ f c0"]),
    (r"pi x y\ R x = f (G x y), G x y = y", []),
    (r"pi x y\ R x = f (G y x), G y x = x", [r"c0 \ f c0"]),
    (r"pi x y\ F x y = F y x, F x y = x, R = yes", []),
    (r"f = (x\ f x), R = yes", ["yes"]),
    (r"F = (g\ x\ g (g x)), R = F (y\ s y) z", ["s (s z)"]),
    (r"(x\ y\ x) = (x\ y\ y), R = yes", []),
    (r"(x\ y\ z\ f z y x) = F, R = F 1 2", [r"c0 \ f c0 2 1"]),
    (r"abstraction (lam x\ f x) R", ["1"]),
    (r"pi x\ member x [_], R = yes", ["yes"]),
    ("h _ => (h 1, h 2), R = yes", ["yes"]),
    (r"(lam x\ _) = (lam x\ x), R = yes", ["yes"]),
    ("apart 1 2, R = yes", ["yes"]),
    ("(a --> b --> c ++ d ==> e) = (R ++ _)", ["a --> b --> c"]),
    ("R = [(a && b) && c || d,]", ["[(a && b) && c || d]"]),
    ("[member R [1, 2], true]", ["1", "2"]),
    ("run [member R [1, 2, 3], R > 1, !]", ["2"]),
    (r"run (sigma Y\ pi x\ x = Y ; R = 1)", ["1"]),
    (r"run (sigma X\ member X [1, 2], sigma Y\ member Y [3, 4], R is X * Y)", ["3", "4", "6", "8"]),
    # What was ground on one branch is not on the next.
    ("upto 20 L, append L [X] M, (X = 0, _ = f M, Y = M, fail ; X = M), R = yes", []),
    (r"upto 20 L, pi x\ sigma M X Y\ append L [X] M, X = x, Y = M, R = M", []),
]


def load_lambda_prolog(path):
    return loads_lambda_prolog(path.read_text(encoding="utf-8"), str(path))


def answers(program, goal, form="lc1", **limits):
    loaded = loads_lambda_prolog(program) if isinstance(program, str) else program
    return [answer_text(each) for each in loaded.solve(goal, form, Limits(**limits))]


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_answers(form, is_compiled, monkeypatch):
    if is_compiled:
        monkeypatch.setattr(instructions, "USES_BEFORE_COMPILING", 0)
    loaded = loads_lambda_prolog(PROGRAM)
    for goal, expected in ANSWERS:
        printed = []
        list(loaded.solve(f"({goal}), print R", form, output=printed.append))
        assert [each.strip() for each in printed] == expected, goal


@pytest.mark.needs("elpi")
def test_elpi_gives_the_same_answers(tmp_path):
    clauses = [f'main :- print "#", ({goal}), print R, fail.\n' for goal, _ in ANSWERS]
    (tmp_path / "all.elpi").write_text(PROGRAM + "".join(clauses) + "main.\n")
    printed = subprocess.check_output(
        ["elpi", "-no-tc", "-test", tmp_path / "all.elpi"], text=True, timeout=60
    )
    found = [squeezed(each) for each in re.split("Success", printed)[0].split("#")[1:]]
    assert found == [squeezed("".join(expected)) for _, expected in ANSWERS]


FIGURES = {
    "lc0": r"""Λ alpha\ sigma E1 E2 T2 T1\ of (app E1 E2) T2 = alpha, of E1 (arr T1 T2), of E2 T1.
        Λ alpha\ sigma T1 E T2\ of (lam T1 E) (arr T1 T2) = alpha,
          pi x\ (Λ alpha_1\ of x T1 = alpha_1) => of (E x) T2.""",
    "lc1": r"""pi x1 x2\ of x1 x2 :- sigma E1 E2 T2 T1\ true, x1 = app E1 E2, x2 = T2,
          of E1 (arr T1 T2), of E2 T1.
        pi x1 x2\ of x1 x2 :- sigma T1 E T2\ true, x1 = lam T1 E, x2 = arr T1 T2,
          pi x\ (pi x1_1\ pi x2_1\ of x1_1 x2_1 :- true, x1_1 = x, x2_1 = T1) => of (E x) T2.""",
    # By figure 8's rules, z is inside `pi x`, and is matched with T2, not assigned.
    "lc2": r"""pi x1 x2\ of x1 x2 :- sigma E1 E2 T2 T1\ true, x1 =: app E1 E2,
          (sigma z\ of E1 z, z =: arr T1 T2, true), (sigma z_1\ of E2 z_1, z_1 =: T1, true), x2 := T2, true.
        pi x1 x2\ of x1 x2 :- sigma T1 E T2\ true, x1 =: lam T1 E,
          (pi x\ (pi x1_1\ pi x2_1\ of x1_1 x2_1 :- true, x1_1 =: x, x2_1 := T1, true)
            => sigma z\ of (E x) z, z =: T2, true), x2 := arr T1 T2, true.""",
}


@pytest.mark.parametrize("form", FORMS)
def test_section_2_and_figures_6_and_9(form):
    text = load_lambda_prolog(EXAMPLES / "typing.elpi").translation(form, simplify=False)
    assert squeezed(text) == squeezed(FIGURES[form])


def test_section_5_splits_heads_and_drops_truth():
    text = loads_lambda_prolog(r"pi x y\ q x y => (p1 x y, (r x y => p2 x)). a => true.").translation("lc1")
    expected = r"pi x1 x2\ p1 x1 x2 :- q x1 x2. pi x1\ p2 x1 :- sigma y\ q x1 y, r x1 y."
    assert squeezed(text) == squeezed(expected)


@pytest.mark.parametrize("form", FORMS)
def test_the_examples(form):
    assert answers(load_lambda_prolog(EXAMPLES / "lambda.elpi"), "power 3 3 N", form) == ["N = 27"]
    typing = load_lambda_prolog(EXAMPLES / "typing.elpi")
    assert answers(typing, r"of (lam A x\ lam _ y\ x) T", form) == ["T = arr A (arr X0 A)"]
    assert answers(typing, r"of (lam A x\ app x x) T", form) == []


@pytest.mark.parametrize("name", ["lambda.elpi", "typing.elpi"])
def test_the_examples_are_well_moded(name):
    assert diagnose((EXAMPLES / name).read_text(encoding="utf-8"), name) == []


@pytest.mark.parametrize(
    "goal", ["F a = a", r"pi x\ F x x = x", r"pi x\ sigma F\ F x = x", r"pi x\ X = F (f x)"]
)
def test_no_guess_outside_the_pattern_fragment(goal):
    with pytest.raises(EvalError, match="outside the pattern fragment") as raised:
        answers("", goal)
    assert "=" in raised.value.span.text


@pytest.mark.parametrize("goal", ["G", "D => a", "X is Y + 1", "X is 1 div 0", "1 < 2.0", "G = 1, G"])
def test_a_goal_that_cannot_be_run_is_an_error(goal):
    with pytest.raises(EvalError):
        answers("", goal)


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("p (a.", "syntax", "."),
        ("p :- q {r}.", "syntax", "{"),
        ("pred p int.", "syntax", "int"),
        ("infixl and 5.", "unsupported", "infixl"),
        (':before "a" p.', "unsupported", ":"),
        ("p _X _X.", "syntax", "_X"),
        ("namespace a.", "unsupported", "namespace"),
        ("p :- std.rev [] _.", "unsupported", "std.rev [] _"),
        ("X a.", "head", "X a"),
        ("p :- (a ; b) => p.", "head", "a ; b"),
        ("type f a -> a. type p a -> prop. p (f X X).", "sort", "f X X"),
        ("type p a -> prop. p b.", "undeclared", "b"),
        ("mode (p i o). p X Y.", "mode", "p X Y"),
        ("mode (p i o). p X Y :- p Z Y, p X Z.", "mode", "p Z Y"),
        ("mode (p i o). p X Y :- Y = X ; true.", "mode", "p X Y"),
        (r"mode (p i o). p X Y :- pi x\ p x Z => p X Y.", "mode", "p x Z"),
    ],
)
def test_faults_have_places(text, code, place):
    assert [(each.code, each.span.text) for each in diagnose(text, "test.elpi")] == [(code, place)]


def test_modules(tmp_path):
    (tmp_path / "a.sig").write_text("sig a.\ntype p int -> o.\nend\n")
    (tmp_path / "a.mod").write_text("module a.\naccumulate b.\np X :- q X.\nend\n")
    (tmp_path / "b.mod").write_text('module b.\nq "x\\n".\n')
    assert answers(load_lambda_prolog(tmp_path / "a.mod"), "p X") == ['X = "x\\n"']
    assert "fpl query" in command_here("eval", tmp_path / "a.mod", "p").stderr
    with pytest.raises(CheckError, match="cannot read"):
        loads_lambda_prolog("accumulate absent.")


@pytest.mark.parametrize("form", ["lc1", "lc2"])
def test_depth_takes_no_python_stack(form):
    deep = "s (" * 3000 + "x" + ")" * 3000
    (answer,) = answers(PROGRAM, rf"upto 3000 _L, append _L [] M, pi x\ F x = {deep}", form)
    assert answer.count("s ") == 3000 and "2999, 2998" in answer
    assert answers("p :- " + r"pi x\ q x => " * 1500 + "q x.", "p, !", form) == ["true"]


def test_taking_a_list_apart_does_not_walk_each_tail():
    program = PROGRAM + "walk []. walk L :- L = [_ | T], walk T."
    assert answers(program, "upto 20000 _L, walk _L", seconds=30) == ["true"]


def test_trace():
    steps = []
    list(loads_lambda_prolog(PROGRAM).solve("member X [1, 2], left 3", trace=steps.append))
    assert steps[:3] == [
        ("call", "member X [1, 2]", ["left 3"], []),
        ("call", "left 3", [], ["member X [1, 2] by the clause at line 16"]),
        ("retry", "member X [1, 2]", ["left 3"], []),
    ]
    for goal, _ in ANSWERS[:20]:
        traced = loads_lambda_prolog(PROGRAM).solve(goal, "lc2", trace=steps.append)
        assert list(map(answer_text, traced)) == answers(PROGRAM, goal, "lc2")


@pytest.mark.parametrize("form", FORMS)
def test_fair_selection(form):
    loaded = loads_lambda_prolog(PROGRAM + "loop :- loop.")

    def fairly(goal):
        found = loaded.solve(goal, form, Limits(5000), trace=lambda _: None, fair=True)
        return sorted(map(answer_text, found))

    assert fairly(r"pi x\ h x => (loop, h 1)") == []
    assert fairly("Y is X + 1, append L [Y] R, X = 1, L = [0]") == ["Y = 2, X = 1, L = [0], R = [0, 2]"]
    assert fairly(r"F 1 = R, member F [(x\ s x)]") == [r"F = c0 \ s c0, R = s 1"]
    for goal, expected in ANSWERS:
        printed = []
        list(loaded.solve(f"({goal}), print R", form, output=printed.append, fair=True))
        assert sorted(each.strip() for each in printed) == sorted(expected), goal


def test_limits():
    with pytest.raises(LimitError, match="steps"):
        answers("p :- p.", "p", steps=100)
    with pytest.raises(LimitError, match="time"):
        answers("", r"F = (x\ x x), F F = a", seconds=0.05)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("program", "goal", "expected"),
    [
        (
            "pred cons i:A, i:list A, o:list A. cons X L (cons X L).",
            "P = cons 1, P nil R",
            "P = (::) 1, R = [1]",
        ),
        ("", r"R = cons\ cons 1 nil", r"R = c0 \ c0 1 []"),
        (
            "if C T _ :- C, !, T. if _ _ E :- E.",
            "G = if fail fail (R = 1), G",
            "G = if fail fail (1 = 1), R = 1",
        ),
        ("pred not i:prop. not G :- G, !, fail. not _.", "not (1 = 2), R = 1", "R = 1"),
        ("false :- true.", "false, R = 1", "R = 1"),
        ("", "(a `on b --> c 'by d) = (R --> _ 'by _)", "R = a `on b"),
        ("", r"sigma A B\ print A, R = f B A", "R = f X1 X0"),
    ],
)
def test_other_spellings_and_a_program_s_own_built_ins(program, goal, expected, form):
    assert list(map(answer_text, loads_lambda_prolog(program).solve(goal, form))) == [expected]


def test_a_predicate_of_elpi_s_is_refused_as_a_computed_goal_too():
    with pytest.raises(EvalError, match="`var` is not supported"):
        list(loads_lambda_prolog("apply P X :- P X.").solve("apply var X"))
