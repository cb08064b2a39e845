"""Mistakes that come from Haskell, Prolog and Python get a message that leads to the fix."""

import pytest
from support import command_here, diagnose

ON_POINTS = "data P = p(x: INT, y: INT)\nf: P -> P\nf(r) = "
ON_LISTS = "import lists\nf: LIST(INT) -> LIST(INT)\nf(xs) = "
PEOPLE = "data PERSON = ann | bob\npred likes: PERSON x PERSON\n"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (ON_LISTS + "[x * 2 | x <- xs]", "for member(x, xs)"),
        (ON_LISTS + "[x * 2 for x in xs]", "for member(x, xs)"),
        (ON_LISTS + "[x for member(x, xs) if x > 0]", "member(x, xs), x > 0"),
        (ON_LISTS + "[xs[0]]", "nth("),
        (ON_LISTS + "[xs !! 0]", "nth("),
        (ON_LISTS + "xs, 1 in xs", "contains("),
        (ON_LISTS + "g(lambda y: y)", "`x => x + 1`"),
        (ON_LISTS + "[4 `div` 2]", "no backquotes"),
        (ON_LISTS + "[len(xs)]", "did you mean `length`?"),
        (ON_LISTS + "[pow(2, 3)]", "`power`, from `import integers`"),
        (ON_LISTS + "xs, isEmpty(xs)", "`is_empty`"),
        (ON_LISTS + "[abs]", "only where a function is needed"),
        (ON_LISTS + 'error("no")', "leave the case out"),
        ("import maybe\nc: -> MAYBE(INT)\nc = None", "`nothing`"),
        ("c: -> INT\nc = Nothing", "`nothing`, from `import maybe`"),
        ("f(whole@[h | t]) = whole", "use a guard"),
        ("f: INT -> INT x INT\nf(x, x, x)", "f(in: ...; out: ...)"),
        ("pred p(INT)", "`pred p: SORT x SORT`"),
        ("pred p: INT -> BOOL", "`pred p: INT x INT`"),
        ("p(X, Y) :- Y is X + 1.", "in a clause write `m = n - 1`"),
        ("?- p(X).", "`fpl query`"),
        ("law x + 0 == x", "law name: claim"),
        ("law l: x > 0 ==> x >= 0", "premise -> claim"),
        (ON_LISTS + "reverse $ xs", "`f(g(x))`"),
        (ON_LISTS + "reverse [1]", "`f([1, 2])`"),
        (ON_LISTS + "xs.tail", "`tail(xs)`"),
        (ON_LISTS + "[1, 2,]", "remove the last comma"),
        (ON_LISTS + "true ? xs : xs", "if c then a else b"),
        (ON_LISTS + "if true: xs else: xs", "if c then a else b"),
        (ON_LISTS + "return xs", "no `return`"),
        (ON_LISTS + "xs, xs === []", "write `==`"),
        (ON_LISTS + "xs, 1 =\\= 2", "write `!=`"),
        (ON_LISTS + "[n rem 2]", "`mod`"),
        (ON_LISTS + "xs, forall(true, true)", "`forall x ("),
        (":- use_module(library(lists)).", "`import lists`"),
        ('"""A module."""', "a comment starts with `%`"),
        ("{- a comment -}", "`/*`"),
        (ON_LISTS + "xs if true else []", "if c then a else b"),
        (ON_LISTS + "[1, *xs]", "[head | tail]"),
        (ON_LISTS + 'f"{xs}"', "show_int"),
        (ON_LISTS + '"a" "b"', "`++`"),
        (ON_LISTS + "[1_000]", "`1000`"),
        (ON_LISTS + "g((1 +), xs)", "`x => 1 + x`"),
        (ON_LISTS + "(reverse . sort)(xs)", "`x => f(g(x))`"),
        (ON_LISTS + "[max(xs)]", "`maximum`"),
        (ON_LISTS + "[0] * 3", "replicate"),
        (ON_LISTS + "if xs then xs else []", "!= []"),
        (ON_LISTS + "ys <- sort(xs, ys)", "`sort(xs) = ys`"),
        (ON_LISTS + "ys <- split_at(1, xs, ys, _)", "`split_at(in: 1, xs; out: ys, _)`"),
        (ON_LISTS + "split_at(1, xs)", "`split_at(in: 1, xs; out: r1, r2)`"),
        (ON_LISTS + "ys <- split_at(in: 1, xs, out: ys, _)", "a semicolon"),
        (ON_LISTS + "ys <- append(xs, xs, ys)", "[v for goal] = [ys | _]"),
        (ON_LISTS + "ys, xs == [1 | ys]", "`xs = [1 | ys]`"),
        (ON_LISTS + "Ts <- xs = [_ | T]", "did you mean `T`?"),
        ('import strings\nc: -> INT\nc = parse_int("1")', "`just(value)`"),
        ('c: -> STRING\nc = "n = " ++ 1', "`show_int`"),
        ("data T = t(str)", "`STRING`"),
        ("data T = a | b\n  deriving (Show)", "leave this out"),
        (ON_LISTS + "xs, length(xs)<-1", "`x < -1`"),
        (ON_LISTS + "if length(xs)<-1 then xs else []", "`x < -1`"),
        ("f: INT -> INT. g: INT -> INT.", "separated by `;`"),
        ("assert f(1) == 2", "law name: claim"),
        (PEOPLE + "likes(ann, bobb)", "the constant `bob`"),
        (PEOPLE + "likes(ann, bob)\nlikes(bob, x) :- likes(Ann, x)", "the constant `ann`"),
        *(
            (ON_LISTS + f"map({function}, xs)", "`x => ")
            for function in (
                *("\\x -> x", "λx. x", "λ x -> x", "lambda x, y: x", "lambda (x, y): x", "fun x -> x"),
                *("fn x => x", "fn(x) => x", "function(x) { x }", "x -> x + 1", "(x, y) -> x", "(x -> x)"),
                *("|x| x", "x y => x", "(x: INT) => x", "x => { x }", "abs . abs", "abs >> abs", "abs ∘ abs"),
            )
        ),
        (ON_LISTS + "x -> x", "`x => x + 1`"),
        (ON_LISTS + "map(() => 1, xs)", "a parameter"),
        (ON_LISTS + "map((+ 1), xs)", "`x => x + 1`"),
        (ON_LISTS + "filter(> 0, xs)", "`x => x > 0`"),
        (ON_LISTS + "[fold(+, 0, xs)]", "`(+)`"),
        (ON_LISTS + "[fold(-, 0, xs)]", "`(-)`"),
        (ON_LISTS + "g(+)", "`(+)`"),
        (ON_LISTS + "map(replicate(1), xs)", "`v1 => replicate(1, v1)`"),
        (ON_LISTS + "map (abs) (xs)", "`f(x, y)`"),
        (ON_LISTS + "map abs xs", "`map(abs, ...)`"),
        (ON_LISTS + "xs |> reverse", "nest the calls"),
        (ON_LISTS + "map(.size, xs)", "`r => r.size`"),
        (ON_LISTS + "xs.map(abs)", "`map(f, xs)`"),
        (ON_LISTS + "xs\n  .map(abs)", "no methods"),
        (ON_LISTS + "lists.reverse(xs)", "`as lists`"),
        (ON_LISTS + "xs, length(xs) => 0", "`>=`"),
        (ON_LISTS + "[foldl((+), 0, xs)]", "`fold(f, start, xs)`"),
        (ON_LISTS + "[reduce((+), xs, 0)]", "`fold(f, start, xs)`"),
        (ON_LISTS + "zipWith((+), xs, xs)", "`zip_with`"),
        (ON_LISTS + "sortBy(abs, xs)", "`sort_by`"),
        (ON_LISTS + "concatMap(x => [x], xs)", "`flat_map`"),
        (ON_LISTS + "[foldr((+), 0, xs)]", "`fold_right`"),
        (ON_LISTS + "[.5]", "`0.5`"),
        (ON_LISTS + "[5.]", "`5.0`"),
        (ON_LISTS + "[1e3]", "`1000`"),
        (ON_LISTS + "[2.5e-3]", "`0.0025`"),
        (ON_LISTS + "[1_000.5]", "`1000.5`"),
        (ON_LISTS + "[0x1f]", "`4.99`"),
        (ON_LISTS + "[1..5]", "`range(low, high)`"),
        (ON_LISTS + "[7 / 2]", "`div`"),
        (ON_LISTS + "[(1, 2).0]", "with a pattern"),
        (ON_LISTS + '{"a": 1}', "map_from_list"),
        (ON_POINTS + "{x: 1, y: 2}", "`point(x: 1, y: 2)`"),
        (ON_POINTS + "{ x = 1, y = 2 }", "`point(x: 1, y: 2)`"),
        (ON_POINTS + "p(x = 1, y = 2)", "`x: value`"),
        (ON_POINTS + "p(x: 1, y:-2)", "leave a space"),
        *(
            (ON_POINTS + update, "`point(..p, x: 1)`")
            for update in ("{r | x = 1}", "r { x = 1 }", "{...r, x: 1}", "p(...r, x: 1)", "p(**r, x: 1)")
        ),
        ("f: INT -> INT -> INT", "`f: INT x INT -> INT`"),
        ("f: (a -> b -> c) -> INT", "`f: INT -> (INT -> INT)`"),
        ("f: (INT, INT) -> INT\nf(a, b) = a", "`f: INT x INT -> INT`"),
        ("private f: INT", "`f: -> SORT`"),
        ("private f(x) = 1", "before a declaration"),
        ("private import lists", "before the declaration"),
        ("export f: INT -> INT", "`private`"),
        ("from maps import lookup", "`import maps as m`"),
        ("import qualified Data.Map as M", "`import maps as m`"),
        ("import lists exposing (..)", "`import lists`"),
        ("import lists as", "`import maps as m`"),
        ("type X = a | b", "`data NAME = first | second(INT)`"),
        ("type alias N = INT", "`type NAME = SORT`"),
        ("type alias P = { x : INT }", "`data POINT = point(x: INT, y: INT)`"),
        ("data P = P { x :: INT }", "`data POINT = point(x: INT, y: INT)`"),
        ("data PIPE = pipe(size: INT, out: INT)", "another name"),
        ("data BOX(x) = box(x)", "another name"),
    ],
)
def test_the_hint_leads_to_the_fix(text, advice):
    assert advice in " ".join(each.hint or "" for each in diagnose(text))


def test_a_variable_that_a_clause_uses_is_no_typo():
    assert diagnose(PEOPLE + "likes(Ann, Ann)\nlikes(_bob, _anyone)") == []


def test_a_misspelt_fact_is_pointed_out_by_a_query(tmp_path):
    path = tmp_path / "likes.fpl"
    path.write_text(PEOPLE + "likes(ann, bobb)")
    assert "warning[typo]" in command_here("query", path, "likes(ann, ann)").stderr


def test_a_goal_that_the_shell_split():
    done = command_here("eval", "any.fpl", "1", "+", "2")
    assert done.returncode == 2 and "put the goal in quotes" in done.stderr
    assert "quotes" not in command_here("eval", "any.fpl", "1", "--fast").stderr


def test_running_a_file_needs_a_function():
    assert "did you mean `eval`?" in command_here("run", "any.fpl").stderr


def test_eval_sends_a_search_to_query(tmp_path):
    path = tmp_path / "likes.fpl"
    path.write_text(PEOPLE + "likes(ann, bob)")
    assert "`fpl query`" in command_here("eval", path, "likes(ann, X)").stderr


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (ON_LISTS + "ys <- split_at(1, xs, ys, _)", ["sort"]),
        (ON_LISTS + "ys <- msort(xs, ys)", ["undeclared"]),
        ('data T = t(str)\nc: -> T\nc = t("a")', ["sort"]),
        ("f: INT -> INT\nf(0) = 1\n  g: INT -> INT\ng(n) = f(n)", ["syntax"]),
        ("f: INT -> INT; g: INT -> INT\nf(x) = x. g(x) = x.", ["syntax"]),
    ],
)
def test_one_mistake_is_one_error(text, codes):
    assert [each.code for each in diagnose(text)] == codes


def test_a_syntax_error_hides_no_error_about_the_names_in_its_statement():
    text = """
        f: INT -> INT
        f(0) = g(y) // 2
        f(n) = f(n, n), n > 0
        f(n) = g(n) + y, n < 0
    """
    assert [each.code for each in diagnose(text)] == ["syntax", "sort", "undeclared", "condition-3.1"]
