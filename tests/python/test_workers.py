"""Whatever happens to a worker, the host lives and the program stays usable. No worker outlives its use."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

import pytest
from native.engines import use_copy_of_cache, use_tiny_heap
from support import needs_compiler

import fpl

pytestmark = [
    needs_compiler,
    pytest.mark.skipif(sys.platform != "linux", reason="processes are read in /proc"),
]

RULES = Path(__file__).with_name("rules.fpl")


@pytest.fixture
def asked():
    return []


@pytest.fixture
def program(asked):
    """It has one idle worker."""
    program = fpl.load(RULES, {"price": lambda item: asked.append(item) or len(item)}, engine="native")
    assert program.call("share", 1) == 100
    return program


def workers(program):
    living = program._equations.setting.workers.living
    return sorted(each.process.pid for each in living if each.process.returncode is None)


def status(process, field):
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith(f"{field}:"))


def megabytes(process):
    return int(status(process, "VmRSS")) / 1024


def is_gone(process):
    try:
        return status(process, "State") == "Z"
    except OSError:
        return True


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def host(script):
    start = f"import fpl, os, sys\np = fpl.load({str(RULES)!r}, engine='native')\np.call('share', 1)\n"
    start += "print(*(each.process.pid for each in p._equations.setting.workers.living), flush=True)\n"
    command = [sys.executable, "-X", "dev", "-c", start + dedent(script)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_failure_keeps_the_worker_and_its_constants(program, asked):
    before = workers(program)
    for _ in range(3):
        assert program.call("rate") == 5
        with pytest.raises(fpl.EvalError, match="division by zero: 100 div 0"):
            program.call("share", 0)
        with pytest.raises(fpl.EvalError, match="not supplied"):
            program.call("absent", 0)
    assert (workers(program), asked) == (before, ["rate"])


def test_a_failure_inside_a_constant_comes_again(program):
    before = workers(program)
    for _ in range(3):
        with pytest.raises(fpl.EvalError, match="division by zero"):
            program.call("share_at", 1)
        assert [program.call("share_at", 0), program.call("share_at", 2)] == [50, 100]
    assert workers(program) == before


@pytest.mark.parametrize(
    ("call", "limit", "words"),
    [
        (("count", -1), {"timeout": 0.05}, "time limit"),
        (("hoard", 10**9), {"max_memory": 20}, "memory limit of 20 MB"),
        (("depth", 10**9), {"max_memory": 20}, "memory limit of 20 MB"),
        (("falling", -1), {"max_memory": 2}, "memory limit of 2 MB"),
        (("count", -1), {"max_steps": 100}, "100 steps"),
    ],
    ids=["time", "heap", "stack", "answer", "steps"],
)
def test_each_limit(program, call, limit, words):
    with pytest.raises(fpl.LimitError, match=words):
        program.call(*call, **limit)
    assert program.call("hoard", 10, max_memory=1) == program.call("hoard", 10) == 10


def test_ctrl_c_stops_the_work(program):
    (worker,) = workers(program)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
        program.call("count", -1)
    assert is_gone(worker)
    assert program.call("share", 2) == 50


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_worker(program, number):
    os.kill(idle := workers(program)[0], number)
    assert soon(lambda: is_gone(idle))
    assert program.call("share", 2) == 50
    threading.Timer(0.1, os.kill, (workers(program)[0], number)).start()
    with pytest.raises(fpl.EngineError, match="was killed"):
        program.call("count", -1)
    assert program.call("share", 4) == 25


def test_a_list_outlives_its_worker(program):
    items = program.iter("falling", 5)
    assert next(items) == 20
    os.kill(worker := workers(program)[0], signal.SIGKILL)
    assert soon(lambda: is_gone(worker))
    assert [next(items), next(items)] == [25, 33]


def test_an_abandoned_list_gives_its_worker_back(program):
    before = workers(program)
    for _ in range(5):
        assert next(program.iter("falling", 5)) == 20
    assert workers(program) == before


def test_eight_threads(program):
    echo, same = program.function("echo"), program.function("same")

    def work(thread):
        numbers, texts = (
            range(thread << 70, (thread << 70) + 500),
            [str(thread) * 1000] * (5 if thread else 300),
        )
        return [*map(echo, numbers)] == [*echo.map(numbers)] == [*numbers] and same(texts) == texts

    with ThreadPoolExecutor(8) as threads:
        assert all(threads.map(work, range(8)))
    assert len(workers(program)) <= 8


def test_forks_beside_busy_threads_and_an_open_list():
    script = """
        import threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        items, echo, wrong = p.iter("from(0)"), p.function("echo"), []
        next(items)
        def work():
            for n in range(10**9):
                wrong.extend([n] * (echo(n) != n))
        threading.Thread(target=work, daemon=True).start()
        for n in range(1, 6):
            if not (child := os.fork()):
                sys.exit(next(items) != n or list(map(echo, range(200))) != list(range(200)))
            print(os.waitpid(child, 0)[1], next(items), wrong, flush=True)
    """
    printed, errors = host(script).communicate(timeout=100)
    assert (printed.splitlines()[1:], errors) == ([f"0 {n} []" for n in range(1, 6)], "")


@pytest.mark.parametrize(
    "script", ["sys.stdin.close()", "import time; time.sleep(99)", "p.call('count', -1)"]
)
def test_a_worker_ends_with_its_host(script):
    with host(script) as process:
        worker = int(process.stdout.readline())
        if "close" not in script:
            time.sleep(0.2)
            process.kill()
        assert process.stderr.read() == ""
    assert soon(lambda: is_gone(worker))


def test_a_worker_ends_with_its_program():
    program = fpl.load(RULES, engine="native")
    program.call("share", 1)
    descriptors, (worker,) = len(os.listdir("/proc/self/fd")), workers(program)
    del program
    gc.collect()
    assert is_gone(worker)
    assert len(os.listdir("/proc/self/fd")) < descriptors


def test_an_idle_worker_sleeps_and_gives_back_its_memory(program):
    def switches():
        return sum(
            int(status(each, "voluntary_ctxt_switches")) for each in os.listdir(f"/proc/{worker}/task")
        )

    def is_asleep():
        before = switches()
        time.sleep(0.2)
        return switches() == before

    (worker,) = workers(program)
    assert program.call("hoard", 4_000_000) == program.call("depth", 4_000_000)
    assert soon(is_asleep)
    assert megabytes(worker) < 30


def test_many_calls_leave_nothing_behind(program):
    def calls(count):
        assert sum(1 for _ in echo.map(range(1 << 200, (1 << 200) + count))) == count
        for number in range(count // 100):
            with pytest.raises(fpl.EvalError):
                program.call("share", echo(number) - number)

    echo, (worker,) = program.function("echo"), workers(program)
    calls(30_000)
    before = megabytes(worker)
    calls(100_000)
    assert megabytes(worker) - before < 2
    tracemalloc.start()
    try:
        calls(5000)
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 20_000
    finally:
        tracemalloc.stop()


def test_the_cache_can_be_deleted(program, tmp_path, monkeypatch):
    use_copy_of_cache(monkeypatch, tmp_path)
    program = fpl.load(RULES, {"price": len}, engine="native")
    assert program.call("share", 1) == 100
    program._equations.setting.executable.code.executable.unlink()
    assert program.call("share", 2, max_memory=77) == 50


def test_failures_and_externs_with_a_tiny_heap_under_sanitizers(monkeypatch, tmp_path):
    def outcome(program, call):
        try:
            return program.call(*call, max_memory=1000)
        except fpl.EvalError:
            return "fails"

    use_tiny_heap(monkeypatch, tmp_path)
    externs = {"price": len, "split": lambda number: (number << 70, str(number))}
    native, interpreted = (fpl.load(RULES, externs, engine=each) for each in ("native", "interpreter"))
    for n in range(30):
        for call in [("share_at", n % 4), ("falling", n), ("prices", ["ab" * n] * n), ("split", 3**n)]:
            assert outcome(native, call) == outcome(interpreted, call)
    assert len(workers(native)) == 1
