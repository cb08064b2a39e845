"""The API in a host program that forks, reaps its children, keeps what it is given, or has no `/proc`."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest
from support import needs_compiler

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems are simulated on Linux")

PRELUDE = '''
import itertools, os, signal, sys, threading, time
import fpl

TEXT = """
import lists
count: INT -> INT
count(n) = if n == 0 then 1 div n else count(n - 1)
squared: INT x INT -> INT
squared(n, k) = if k == 0 then n else squared(n * n, k - 1)
multiples: INT -> LIST(INT)
multiples(n) = if n > 0 then [n | multiples(n + 1)] else []
hoarding: LIST(INT) x LIST(INT) -> LIST(INT)
hoarding([n | rest], all) = [n | hoarding(rest, all)]
hoarding([], all) = all
hoard: LIST(INT) -> LIST(INT)
hoard(all) = hoarding(all, all)
large: -> LIST(INT)
large = multiples(squared(2, 16))
pred member_of: INT x LIST(INT)
member_of(n, [n | _])
member_of(n, [_ | rest]) :- member_of(n, rest)
"""

def outcome(action):
    try:
        return action()
    except fpl.FplError as fault:
        return f"{type(fault).__name__}: {fault}"

def in_child(action):
    if not (child := os.fork()):
        signal.alarm(90)
        os._exit(action())
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

def beside(action):
    threading.Thread(target=action, daemon=True).start()
'''


def host(script, **environment):
    """What the script prints, in a process of its own."""
    whole = PRELUDE + dedent(script) + "\nsys.stdout.flush()\nos._exit(0)"
    done = subprocess.run(
        [sys.executable, "-c", whole],
        capture_output=True,
        text=True,
        timeout=100,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_forks_while_another_thread_imports_and_loads():
    script = """
        def work():
            program = fpl.loads(TEXT)
            next(program.query("member_of(n, [1])"))
            return program.eval("length([1, 2])")
        beside(lambda: [work() for _ in itertools.count()])
        print({in_child(work) for _ in range(4)})
    """
    assert host(script) == "{2}\n"


def test_forks_beside_an_endless_search_and_a_waiting_extern():
    script = """
        program = fpl.loads(TEXT + '''
        extern wait: INT -> INT
        '''.replace("    ", ""), {"wait": lambda _: threading.Event().wait()})
        beside(lambda: program.call("wait", 1))
        beside(lambda: next(program.query("member_of(n, ns), n == 1, n == 2")))
        beside(lambda: program.eval("count(-1)", max_steps=10**12))
        beside(lambda: [program.eval(f"{n} + 1") for n in itertools.count()])
        time.sleep(0.5)
        print({in_child(lambda: program.eval("40 + 2")) for _ in range(3)})
    """
    assert host(script) == "{42}\n"


REAPERS = [
    "signal.signal(signal.SIGCHLD, signal.SIG_IGN)\n",
    dedent("""
        def reap(*_):
            try:
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass
            except ChildProcessError:
                pass
        signal.signal(signal.SIGCHLD, reap)
    """),
]


@needs_compiler
@pytest.mark.parametrize("reaper", REAPERS, ids=["ignored", "reaped"])
def test_no_exit_status_is_trusted(reaper, tmp_path):
    compiler = tmp_path / "compiler"
    compiler.write_text('#!/bin/sh\nfor last; do :; done\necho half > "$last"\nexit 7\n')
    compiler.chmod(0o700)
    script = f"""
        from fpl.pipeline import loading
        from fpl.base.limits import Limits
        from fpl.pipeline.evaluation import Evaluation
        loaded = loading.loads(TEXT, "test.fpl")
        def native(goal):
            run = Evaluation(loaded.linker, [loaded.goal(goal)], print, Limits(megabytes=20))
            print(outcome(lambda: run.run("native")))
        for goal in ["1 + 1", "count(3)", "length(reverse(from(1)))"]:
            native(goal)
        os.environ["CC"] = {str(compiler)!r}
        native("1")
    """
    printed = host(reaper + dedent(script))
    for expected in ("2\\n", "division by zero", "memory limit of 20 MB", "compiler failed with status 7"):
        assert expected in printed


PROLOG = """
big(N, X) :- between(1, inf, K), X is 2 ** N + K.
hoard(L, X) :- (X = 1 ; L = [H|_], G is H + 1, hoard([G|L], X)).
"""


@pytest.mark.parametrize(
    ("steady", "growing"),
    [
        ("fpl.loads(TEXT).iter('large', **LIMIT)", "fpl.loads(TEXT).iter('hoard(large)', **LIMIT)"),
        (
            "fpl.loads(TEXT).query('member_of(n, large)', **LIMIT)",
            "fpl.loads(TEXT).query('member_of(n, hoard(large))', **LIMIT)",
        ),
        (
            "fpl.loads(PROLOG, language='pl').query('big(65536, X)', **LIMIT)",
            "fpl.loads(PROLOG, language='pl').query('_H is 2 ** 65536, hoard([_H], X)', **LIMIT)",
        ),
    ],
    ids=["iter", "predicate", "prolog"],
)
def test_an_iterator_counts_what_it_holds_and_not_what_the_caller_keeps(steady, growing):
    script = f"""
        LIMIT, PROLOG = dict(max_memory=20), {PROLOG!r}
        kept = [(item, b"x" * (16_000 + n % 2)) for n, item in zip(range(4000), {steady})]
        print(len(kept))
        print(outcome(lambda: sum(1 for _ in itertools.islice({growing}, 20_000))))
    """
    assert host(script) == "4000\nLimitError: stopped at the memory limit of 20 MB (max_memory)\n"


WITHOUT_PROC = """
import builtins, types
real_open = builtins.open
def no_proc(path, *arguments, **options):
    if str(path).startswith("/proc"):
        raise FileNotFoundError(path)
    return real_open(path, *arguments, **options)
builtins.open = no_proc
class Process:
    def memory_info(self):
        with real_open("/proc/self/statm") as status:
            return types.SimpleNamespace(rss=int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE"))
program = fpl.loads(TEXT)
"""


@pytest.mark.parametrize(
    "modules",
    [
        "psutil=types.SimpleNamespace(Process=Process), ctypes=None, resource=None",
        "psutil=None, resource=None",
        "psutil=None, ctypes=None",
    ],
    ids=["psutil", "malloc", "peak"],
)
def test_the_memory_limit_without_proc(modules):
    """Each goal has a child of its own, which starts without the peak of pytest or of the other goal."""
    script = f"""
        sys.modules.update({modules})
        def stopped(goal):
            print(outcome(lambda: program.eval(goal, max_memory=20, max_steps=10**9)), flush=True)
            return 0
        for items in ["take(20000, multiples(squared(2, 17)))", "take(1000000, from(1))"]:
            in_child(lambda: stopped(f"length(reverse({{items}}))"))
    """
    expected = "LimitError: stopped at the memory limit of 20 MB (max_memory)\n"
    assert host(WITHOUT_PROC + dedent(script)) == 2 * expected
