"""`fpl prove` and `Program.prove`."""

import json
import signal
import subprocess
import time
from unittest.mock import patch

import pytest
import z3
from support import FPL, command, load

import fpl
from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.laws.deadline import Watch
from fpl.laws.generality import most_general
from fpl.laws.kernel import definitions
from fpl.laws.progress import Progress
from fpl.laws.search.prover import Prover
from fpl.laws.session import Session
from fpl.laws.statements import Shortfall, finishing
from fpl.laws.wording.formulas import Wording
from fpl.laws.wording.obstacles import as_law
from fpl.laws.wording.reports import Reporter

PROGRAM = """
rev: LIST(a) -> LIST(a)
rev([]) = []
rev([h | t]) = rev(t) ++ [h]

top: LIST(a) -> a
top([h | _]) = h

loop: INT -> INT
loop(n) = loop(n) + 1

law twice: rev(rev(xs)) == xs
law wrong_way: rev(xs ++ ys) == rev(xs) ++ rev(ys)
law no_top: top(xs) == top(xs)
law no_value: loop(n) == loop(n)
law cubes: a * a * a + b * b * b + c * c * c != 33
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "rev.fpl").write_text(PROGRAM)
    return path


def prove(text, *laws, effort=60):
    return fpl.loads(text).prove(*laws, effort=effort)


def test_each_verdict():
    twice, wrong_way, no_top = prove(PROGRAM, "twice", "wrong_way", "no_top")
    assert (twice.verdict, twice.line) == ("PROVED", 12) and twice.summary.startswith("by induction on xs")
    assert twice.lemmas and "Claim. rev(rev(xs)) == xs" in twice.proof and "  Case xs = []:" in twice.proof
    assert (wrong_way.verdict, wrong_way.case) == ("BROKEN", {"xs": "[0]", "ys": "[1]"})
    assert (no_top.verdict, no_top.case) == ("FAILS", {"xs": "[]"})


def test_the_command_its_statuses_and_its_json(file):
    done = command("prove", file, "--law", "wrong_way", "--law", "twice", "--format", "json", "--effort", 60)
    assert done.returncode == 1
    assert [(each["law"], each["verdict"]) for each in json.loads(done.stdout)] == [
        ("twice", "PROVED"),
        ("wrong_way", "BROKEN"),
    ]
    done = command("prove", file, "--law", "no_value", "--effort", 1)
    assert done.returncode == 3 and "no_value: OPEN" in done.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--law", "twise"], "did you mean `twice`?"),
        (["--save", "rev.fpl"], "would overwrite"),
        (["--replay", "p.json", "--save", "./p.json"], "would overwrite"),
        (["--save", "missing/p.json"], "cannot write"),
        (["--replay", "missing.json"], "cannot read"),
        (["--total", "--law", "twice"], "does not go with"),
    ],
)
def test_a_wrong_command_line(file, options, words):
    file.with_name("p.json").write_text("{}")
    done = command("prove", file, *options, cwd=file.parent)
    assert done.returncode == 2 and words in done.stderr and file.read_text() == PROGRAM


def test_python_does_not_save_over_the_program(file):
    with pytest.raises(fpl.FplError, match="would overwrite"):
        fpl.load(file).prove("twice", save=file)


def test_the_time_limit_ends_the_run():
    with pytest.raises(LimitError, match="time limit"):
        fpl.loads(PROGRAM).prove("cubes", effort=1000, timeout=0.3)


def test_ctrl_c_ends_the_run(file):
    arguments = [*FPL, "prove", file, "--law", "no_top", "--law", "cubes", "--effort", "1000"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "FAILS" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


def test_work_is_stopped_wherever_it_is():
    def in_arithmetic():
        a, b, c = z3.Ints("a b c")
        solver = z3.Solver()
        solver.add(a * a * a + b * b * b + c * c * c == 33)
        while solver.check() != z3.sat:
            watch.check()

    def heedless():
        while True:
            time.sleep(0.001)

    watch, answers = Watch(Limits()), []
    assert not watch.run(in_arithmetic, 0.1) and not watch.run(heedless, 0.1)
    assert watch.run(lambda: answers.append(z3.Solver().check(z3.Int("a") > 1)), 60) and answers == [z3.sat]


def test_work_that_is_stopped_in_a_finaliser_prints_nothing():
    script = """if True:
        from fpl.base.limits import Limits
        from fpl.laws.deadline import Watch
        class Slow:
            def __del__(self):
                while True:
                    pass
        assert not Watch(Limits()).run(Slow, 0.1)
        """
    done = subprocess.run([FPL[0], "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


FIBONACCI = """
fib: INT -> INT
fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)
quick: INT x INT x INT -> INT
quick(a, b, n) = if n <= 0 then a else quick(b, a + b, n - 1)
law steps: n >= 0 -> quick(a, b, n + 2) == quick(a, b, n) + quick(a, b, n + 1)
"""


def test_the_lemma_that_an_open_report_asks_for_finishes_the_proof():
    text = PROGRAM.split("top:")[0]
    session = Session(load(text + "law twice: rev(rev(xs)) == xs"), Limits(), 60)
    ((law, parts),) = session.parts.items()
    progress, reporter = Progress(), Reporter(session, law)

    def search_without_lemmas():
        session.admit([session.loaded.scope.symbols.meanings["rev"]])
        session.prover.budget = session.budget(1, 1)
        claim = most_general(session.theory.statements(parts)[1]).theorem
        with patch.object(Prover, "_lemma", lambda *_: False):
            progress.shortfall = short = Shortfall(
                claim, session.prover.prove_quickly(claim, 20_000, 1), False
            )
        progress.wanted = finishing(
            short, session.theory, lambda goal: reporter.as_law(goal, short), session.budget(1, 1)
        )

    session.within_effort(search_without_lemmas)
    heading, *laws = reporter.report(progress, {}).details
    assert heading == "it follows from this:" and session.theory.theorems.isdisjoint(progress.wanted)
    lemma, twice = prove(text + "\n".join([*laws, "law twice: rev(rev(xs)) == xs"]))
    assert lemma.verdict == twice.verdict == "PROVED" and "using twice_1" in twice.summary


def test_a_law_of_an_imported_file_is_proved_when_it_is_needed(tmp_path):
    (tmp_path / "fib.fpl").write_text(FIBONACCI)
    (file := tmp_path / "main.fpl").write_text(
        'import "fib.fpl"\nlaw same: n >= 0 -> quick(0, 1, n) == fib(n)'
    )
    (report,) = fpl.load(file).prove(effort=10, save=tmp_path / "p.json")
    assert report.verdict == "PROVED"
    assert fpl.load(file).prove(replay=tmp_path / "p.json")[0].verdict == "PROVED"


COUNT = """
count: LIST(a) -> INT
count([]) = 0
count([_ | t]) = 1 + count(t)
law joined: count(xs ++ ys) == count(xs) + count(ys)
law too_good: count(xs) > 0
"""


def test_a_law_serves_later_laws_at_any_sort():
    joined, text = prove(COUNT + 'law text: count(s ++ "ab") == count(s) + 2', "joined", "text")
    assert joined.verdict == text.verdict == "PROVED" and text.summary == "by calculation, using joined"


def test_a_law_that_is_not_proved_serves_no_other():
    assert prove(COUNT + "law twice: count(xs ++ xs) > 0", "twice")[0].verdict == "BROKEN"


def test_the_laws_of_the_library_are_at_hand():
    (report,) = prove("import lists\nlaw same: length(reverse(map(f, xs)) ++ ys) == length(xs) + length(ys)")
    assert report.verdict == "PROVED" and "length_map" in report.summary and not report.lemmas


def test_a_law_about_facts_from_outside_stays_open():
    (report,) = prove("extern pred known: INT\nlaw some: known(1)")
    assert report.verdict == "OPEN" and "stored facts" in report.details[0]


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("data S = more(S)\nall: -> S\nall = more(all)\nlaw l: all == all", "no finite value"),
        ("data NEST(a) = flat(a) | deep(NEST(LIST(a)))\nlaw l: deep(x) == deep(x)", "ever larger sorts"),
        ("table pred one: INT\none(1)\nlaw l: one(1)", "tables, such as `one`"),
    ],
    ids=["endless", "nested", "table"],
)
def test_what_proofs_do_not_reach_is_named(program, words):
    (report,) = fpl.loads(program).prove(effort=2, max_steps=100)
    assert report.verdict == "OPEN" and words in report.details[0]


def test_a_very_large_literal():
    large, larger = prove(f"law large: n < n + {'9' * 2000}\nlaw larger: n < n + {'9' * 5000}", effort=5)
    assert large.verdict == "PROVED" and "a number is too large" in larger.details[0]


@pytest.mark.parametrize(
    "law",
    [
        "n - (k - 1) <= -2 * (n + k) div 3",
        "(xs ++ ys) ++ [1, n | zs] == xs ++ ys ++ zs",
        "not is_empty(xs) && (p || q && r)",
        "(if p then 1 else 2) + 1 < n",
        "map(m => m + n, xs) == map(abs, ys)",
        "fold((n, m) => n * m, 1, xs) >= 0",
        "s ++ \"a\\n\" == ['b' | s]",
        "l.owed * 0.5 == x && l == loan(owed: x, months: 1)",
        "first((n, k)) == n",
        "sum(xs) == 1.5",
    ],
)
def test_a_formula_is_worded_as_it_was_written(law):
    session = Session(
        load(f"import lists\ndata LOAN = loan(owed: DECIMAL, months: INT)\nlaw l: {law}"), Limits(), 1
    )
    ((written, parts),) = session.parts.items()
    (claim,) = map(definitions.body, parts)
    names = {f"v{position}": each.name for position, each in enumerate(written.variables)}
    wording = Wording(session.theory, session.loaded.scope, names)
    text = as_law(most_general(claim).theorem, wording, session.loaded)
    assert text == law
