"""Facts and tables in native code, against naive evaluation, Python and the interpreter."""

import subprocess
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from lower.datalog import questions, random_facts, random_program
from support import command

import fpl
from native.engines import needs_gmp, use_tiny_heap

pytestmark = pytest.mark.needs("compiler")

TEXT = Path(__file__).with_name("store.fpl").read_text(encoding="utf-8")


def check_random_programs(seed, count, rounds):
    """They are compiled as one."""
    random = Random(seed)
    programs = [random_program(random, f"p{each}") for each in range(count)]
    text = "".join(each.text() + "".join(one.text() for one in questions(each)) for each in programs)
    engines = [fpl.loads(text, engine=engine) for engine in ("interpreter", "native")]
    for program in programs:
        facts = {name: set() for name in program.stored}
        for turn in range(rounds):
            for name, rows in random_facts(random, program).items():
                is_removal = turn > 0 and random.random() < 0.6
                facts[name] = facts[name] - rows if is_removal else facts[name] | rows
                for engine in engines:
                    (engine.remove_facts if is_removal else engine.add_facts)(name, rows)
            model = program.model(facts)
            for question in questions(program) * 2:
                row, answers = question.sample(random, model)
                found = [engine.call(question.name, row) for engine in engines]
                assert found == [answers, answers], (program.text(facts), question, row)


def test_random_programs_on_changing_facts_have_their_perfect_models():
    check_random_programs(seed=1, count=2, rounds=8)


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        use_tiny_heap(patch, tmp_path_factory.mktemp("probe"))
        program = fpl.loads(TEXT, engine="native")
        program.call("span", 1, 2)
    return program


def replace_facts(program, name, old, new):
    program.remove_facts(name, [(each,) for each in old])
    program.add_facts(name, [(each,) for each in new])


def random_word(random):
    stem = random.choice(["", "", "node_0000", "é" * 126, "x" * 300])
    return stem + "".join(random.choices("abé\uffff😀\x01", k=random.randrange(5)))


def random_number(random):
    return random.choice([-1, 1]) * (
        2 ** random.choice([3, 11, 30, 31, 62, 64, 200]) + random.randrange(-9, 9)
    )


@needs_gmp
@pytest.mark.parametrize("is_plain", [True, False])
def test_values_come_once_and_in_rising_order(sanitized, is_plain):
    """Plain ones are sorted by their digits."""
    random = Random(2)
    numbers = {random.randrange(-(2**29), 2**29) >> random.randrange(29) for _ in range(900)}
    words = {word for _ in range(900) if len(word := random_word(random)) <= 128 or not is_plain}
    if not is_plain:
        numbers |= {random_number(random) for _ in range(90)}
        words.add("a\0b")
    amounts = {Fraction(random_number(random), random.choice([1, 3, 100, 10**20])) for _ in range(60)}
    given = {"number": numbers, "word": words, "amount": amounts}
    for name, values in given.items():
        replace_facts(sanitized, name, (), values)
    for name, values in given.items():
        assert sanitized.call(f"{name}s", plain=True) == sorted(values)
    for values in (numbers, words):
        assert sanitized.call("distinct", [*values, *values]) == sorted(values)
    for row in zip(*given.values(), strict=False):
        assert sanitized.call("finds", *row) == [True] * 3
    assert sanitized.call("finds", 2**70, "c", Fraction(1, 7)) == [False] * 3
    for name, values in given.items():
        replace_facts(sanitized, name, values, ())


def test_rows_of_records_are_in_the_order_of_the_interpreter(sanitized):
    random = Random(3)
    shapes = ["dot", {"line": [-1]}, {"line": [2**40]}]
    shapes += [{"box": {"width": width, "label": label}} for width in (1, 0.5) for label in ("", "b", "ab")]
    columns = [shapes, "a😀", [[], [""], ["a", "b"]], [0, 1, 300], [True, False]]
    rows = [tuple(map(random.choice, columns)) for _ in range(150)]
    sanitized.add_facts("mixed", rows)
    interpreted = fpl.loads(TEXT, facts={"mixed": rows}, engine="interpreter")
    assert sanitized.call("mixtures") == interpreted.call("mixtures")


def reached(edges, start):
    found = set()
    while new := {b for a, b in edges if a == start or a in found} - found:
        found |= new
    return sorted(found)


def test_lists_outlast_the_dropping_of_tables(sanitized):
    random, edges = Random(4), set()
    nodes = [f"n{each}" for each in range(40)]
    for _ in range(12):
        added, removed = ({tuple(random.choices(nodes, k=2)) for _ in range(size)} for size in (40, 900))
        sanitized.remove_facts("edge", removed)
        sanitized.add_facts("edge", added)
        edges = edges - removed | added
        expected = [found[1:] for each in reversed(nodes) if (found := reached(edges, each))]
        assert sanitized.call("interleaved", nodes) == expected


@needs_gmp
def test_tables_on_suffixes_and_on_their_own_answers(sanitized):
    assert sanitized.call("edits", "kitten", "sitting") == [3]
    assert sanitized.call("edits", "ab" * 70, "ba") == [138]
    assert sanitized.call("fibs", 12) == [555565404224292694404015791808]


def test_a_failure_leaves_no_table_half_full(sanitized):
    for _ in range(2):
        assert sanitized.call("span", 0, 50) == 51
        with pytest.raises(fpl.EvalError, match="division by zero"):
            sanitized.call("span", -50, 50)


def test_failures_are_those_of_the_interpreter(sanitized):
    interpreted, messages = fpl.loads(TEXT, engine="interpreter"), []
    for program in (interpreted, sanitized):
        program.add_facts("word", [("tea",)])
        with pytest.raises(fpl.EvalError) as caught:
            program.call("lacking", "tea")
        assert program.call("functions", 1) == 1
        with pytest.raises(fpl.EvalError, match="functions cannot be compared"):
            program.call("functions", 2)
        messages.append((str(caught.value), caught.value.span.line))
    assert messages[0] == messages[1]
    with pytest.raises(fpl.EvalError, match=r'refused\(\["tea"\]\)'):
        sanitized.eval("refused(words)")
    sanitized.remove_facts("word", [("tea",)])


SMALL = """
import lists

extern pred word: STRING
extern pred open: ()

words: -> LIST(STRING)
words = [w for word(w)]

word_count: -> INT
word_count = length(words)

table pred counts: INT x INT x INT
counts(first, _, first)
counts(first, last, n + 1) :- counts(first, last, n), n < last

span: INT x INT -> INT
span(first, last) = length([n for counts(first, last, n)])

spans: INT x INT -> INT
spans(times, size) = sum([span(n, n + size) for between(1, times, n)])

pred ping: INT
ping(n) :- n <= 0 ; n > 0, open, pong(n - 1)

pred pong: INT
pong(n) :- n <= 0 ; n > 0, open, ping(n - 1)
"""


@pytest.fixture
def program():
    program = fpl.loads(SMALL, engine="native")
    assert program.call("span", 1, 9) == 9
    return program


def workers(program):
    return {each.process.pid for each in program._equations.setting.workers.living if each.is_ready}


def test_a_change_drops_constants_and_keeps_the_worker(program):
    program.add_facts("word", [("a",)])
    assert program.call("word_count") == 1
    before = workers(program)
    for count in range(2, 400):
        replace_facts(program, "word", [str(count - 2)], [str(count), str(-count)])
        assert program.call("word_count") == min(2 * count - 1, count + 2)
    assert workers(program) == before


def test_an_iterator_keeps_the_facts_that_it_began_with(program):
    program.add_facts("open", [()])
    without = program.iter("words")
    program.add_facts("word", [("a",), ("b",)])
    begun, waiting = program.iter("words"), program.iter("words")
    assert next(begun) == "a"
    replace_facts(program, "word", "b", "cd")
    assert program.call("words") == ["a", "c", "d"]
    assert (list(waiting), list(begun)) == (["a", "b"], ["b"])
    assert program.call("words") == ["a", "c", "d"]
    with pytest.raises(fpl.EvalError, match="no facts"):
        next(without)
    assert program.call("words") == ["a", "c", "d"]
    assert program.call("open")


def test_removed_facts_do_not_fill_the_memory(program):
    words = []
    for turn in range(60):
        old, words = words, [f"{turn} {each:0100}" for each in range(2000)]
        replace_facts(program, "word", old, words)
        assert program.call("word_count", max_memory=12) == 2000


@pytest.mark.parametrize("limit", [{"max_memory": 20}, {"timeout": 0.05}])
def test_the_limits_hold_while_a_table_fills(program, limit):
    with pytest.raises(fpl.LimitError):
        program.call("span", 1, 10**15, **limit)
    assert program.call("span", 1, 9) == 9


def test_a_loop_that_reads_facts_takes_constant_space(program):
    program.add_facts("open", [()])
    assert program.call("ping", 3_000_000, max_memory=12)


def test_old_tables_make_room(program):
    assert program.call("spans", 300, 9999, max_memory=30) == 3_000_000
    assert [program.call("span", each, each + 299_999, max_memory=20) for each in range(8)] == [300_000] * 8


def test_facts_reach_single_runs_and_stand_alone_executables(tmp_path):
    written = "".join(f'row({n % 7}, "k{n % 5}")\n' for n in range(200))
    source, edges, executable = tmp_path / "a.fpl", tmp_path / "edges.csv", tmp_path / "a"
    source.write_text(f"extern pred edge: STRING x INT\npred row: INT x STRING\n{written}")
    edges.write_text('k2,3\n"*/ k",1\nk1,3\n')
    goal = ["[(k, n) for edge(k, m), row(n, k), row(m, k), n < 1]", "--facts", f"edge={edges}"]
    expected = command("eval", source, *goal, "--engine", "interpreter").stdout
    assert expected.count("pair") > 50
    assert command("eval", source, *goal, "--engine", "native").stdout == expected
    command("build", source, *goal, "-o", executable)
    assert subprocess.run([executable], capture_output=True, text=True).stdout == expected
