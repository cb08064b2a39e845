"""`fpl run`, as a user meets it."""

import csv
import io
import json
import os
import select
import signal
import subprocess
import sys
from decimal import Decimal

import pytest
from support import ENGINES, FPL, command

from fpl.cli.main import main

PROGRAM = """
import decimals
import lists
import maybe
data TIER = basic | gold
data LINE = line(quantity: INT, price: DECIMAL)
data ORDER = order(name: STRING, tier: TIER, lines: LIST(LINE))
data SUMS = sums(gross: DECIMAL, net: DECIMAL)
data BILL = bill(name: STRING, sums: MAYBE(SUMS), counts: LIST(INT), is_gold: BOOL)

charge: ORDER -> BILL
charge(o) = bill(o.name, s, map(l => l.quantity, o.lines), o.tier == gold) <-
    sum(map(l => l.quantity * l.price, o.lines)) = g, (if g == 0 then nothing else just(sums(g, -g))) = s

each: LINE -> DECIMAL
each(l) = l.price / l.quantity

divide: INT -> INT x INT
divide(in: n; out: 100 div n, 100 mod n)

count: INT -> INT
count(0) = 0
count(n) = count(n - 1), n != 0

pred small: INT
small(n) :- n < 3

two: INT x INT -> INT
two(a, _) = a
"""
ORDERS = (
    '{"name": "é\\"", "tier": "gold", "lines": [{"quantity": 3, "price": 0.1}]}\n'
    '{"name": "=1+1", "tier": "basic", "lines": []}\n'
)
BILLS = (
    '{"name": "é\\"", "sums": {"gross": 0.3, "net": -0.3}, "counts": [3], "is_gold": true}\n'
    '{"name": "=1+1", "sums": null, "counts": [], "is_gold": false}\n'
)


@pytest.fixture(autouse=True)
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.fpl").write_text(PROGRAM)


@pytest.fixture
def run(tmp_path, capfd):
    def run(function, text, *options, name="in.jsonl"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        engine = () if "--engine" in options else ("--engine", "interpreter")
        return main(["run", "p.fpl", function, name, *engine, *options]), *capfd.readouterr()

    return run


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    arguments = [*FPL, "run", "p.fpl", *arguments, "--engine", "interpreter"]
    return subprocess.Popen(arguments, **pipes, bufsize=0, start_new_session=True)


@pytest.mark.parametrize("engine", ENGINES)
def test_results(run, engine):
    assert run("charge", ORDERS * 50, "--engine", engine) == (0, BILLS * 50, "")
    assert run("divide", "7\n", "--engine", engine) == (0, "[14, 2]\n", "")
    assert run("small", "2\n3\n", "--engine", engine) == (0, "true\nfalse\n", "")


@pytest.mark.parametrize("engine", ENGINES)
def test_keep_going(run, engine):
    good = '{"quantity": 4, "price": "1"}\n' * 20
    bad = ['{"quantity": 0, "price": 1}', '{"quantity": 3, "price": 1}', '{"quantiy": 1}', "[1,]"]
    status, out, err = run(
        "each", good + "".join(f"{each}\n{good}" for each in bad), "--keep-going", "--engine", engine
    )
    results = list(map(json.loads, out.splitlines()))
    assert status == 1 and "in.jsonl:21: error: " in err and "4 of 104 records had errors" in err
    assert results.count(0.25) == 100 and [each["line"] for each in results[20::21]] == [21, 42, 63, 84]
    for result, words in zip(results[20::21], ["zero", "round", "is 'quantiy' meant", "comma"], strict=True):
        assert words in result["error"]


@pytest.mark.parametrize("name", ["in.json", "in.JSON", "in.jsonl", "in"])
def test_an_array(run, name):
    text = json.dumps(list(map(json.loads, ORDERS.splitlines())), indent=2)
    assert run("charge", text, name=name) == (0, BILLS, "")


def test_the_format_of_the_input(run):
    table = "Price;Quantity\n1,5;2\n"
    assert run("each", table, name="in.csv") == run("each", table, name="in.txt") == (0, "0.75\n", "")
    assert run("each", table, "--input-format", "csv") == (0, "0.75\n", "")
    assert run("each", table)[0] == 2
    assert run("each", "price;quantity\n1.500;2\n", "--decimal-mark", ",", name="in.csv")[1] == "750.0\n"


def test_results_as_csv(run):
    status, out, _ = run("charge", ORDERS + "1\n", "--format", "csv", "--keep-going")
    assert status == 2
    assert list(csv.reader(io.StringIO(out))) == [
        ["name", "sums.gross", "sums.net", "counts", "is_gold", "error", "line"],
        ['é"', "0.3", "-0.3", "[3]", "true", "", ""],
        ["'=1+1", "", "", "[]", "false", "", ""],
        ["", "", "", "", "", "the record is 1, but ORDER is written as an object", "3"],
    ]
    assert run("divide", "7", "--format", "csv")[1] == "result.1,result.2\n14,2\n"
    assert run("each", "", "--format", "csv") == (0, "result\n", "")


def test_numbers_are_exact(run):
    price = "123456789012345678901234567890.000000000000000000000000000001"
    assert Decimal(run("each", f'{{"quantity": 1, "price": {price}}}')[1]) == Decimal(price)


def test_a_bad_record_stops_the_run_after_the_earlier_results(run):
    bad = ORDERS.splitlines(keepends=True)[0].replace("}]", '}, {"quantity": "x", "price": 1}]')
    status, out, err = run("charge", ORDERS + "\n" + bad + ORDERS)
    assert (status, out) == (2, BILLS) and err.startswith("in.jsonl:4: error: lines[1].quantity is 'x'")
    status, out, err = run("divide", "[7, 0, 7]", name="in.json")
    assert (status, out) == (1, "[14, 2]\n") and err.startswith("in.json:1: error: item 2: ")
    assert "p.fpl:19:" in err
    assert run("divide", "[7,\n7", name="in.json")[:2] == (2, "[14, 2]\n" * 2)


def test_limits(run):
    status, out, err = run("count", "50\n50\n500\n50\n", "--max-steps", "70", "--keep-going")
    assert (
        status == 3 and out.count("0\n") == 3 and "in.jsonl:3: error[limit]" in err and "--max-steps" in err
    )
    status, out, err = run("count", "1\n-1\n1\n", "--timeout", "1", "--keep-going")
    assert (status, out) == (3, "0\n") and "--timeout" in err


@pytest.mark.parametrize(
    ("function", "message"), [("two", "takes 2 arguments"), ("charg", "did you mean `charge`")]
)
def test_wrong_functions(run, function, message):
    status, _, err = run(function, "1")
    assert status == 2 and message in err


def test_results_are_not_appended_to_the_input(tmp_path):
    (tmp_path / "in.jsonl").write_text("1\n")
    with open("in.jsonl", "a") as file:
        done = subprocess.run(
            [*FPL, "run", "p.fpl", "count", "in.jsonl"], stdout=file, stderr=subprocess.PIPE
        )
    assert done.returncode == 2 and (tmp_path / "in.jsonl").read_text() == "1\n"


@pytest.mark.parametrize("engine", ENGINES)
def test_jobs_keep_the_order(engine):
    numbers = [*range(1, 3000), 0, 1]
    text = "".join(f"{each}\n" for each in numbers)
    done = command("run", "p.fpl", "divide", "--jobs", 3, "--engine", engine, input=text)
    assert done.stdout == "".join(f"{list(divmod(100, each))}\n" for each in numbers[:-2])
    assert done.returncode == 1 and done.stderr.startswith("<stdin>:3000: error: ")


def test_without_a_compiler():
    done = command(
        "run", "p.fpl", "count", "--jobs", 2, input="20000\n" * 20, environment={"CC": "no-such-cc"}
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "0\n" * 20, "")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_results_come_as_records_do_and_ctrl_c_leaves_no_process(jobs):
    with started("count", "--jobs", jobs) as process:
        for _ in range(3):
            process.stdin.write(b"1\n")
            assert process.stdout.readline() == b"0\n"
        process.stdin.write(b"-1\n")
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130 and process.stderr.read() == b"fpl: interrupted\n"
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe(tmp_path, jobs):
    (tmp_path / "in.jsonl").write_text("1\n" * 200_000)
    with started("divide", "in.jsonl", "--jobs", jobs) as process:
        assert process.stdout.readline() == b"[100, 0]\n"
        process.stdout.close()
        assert process.wait(60) == 0 and process.stderr.read() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
def test_progress_on_a_terminal():
    near, far = os.openpty()
    arguments, shown = [*FPL, "run", "p.fpl", "count"], b""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": far}
    with subprocess.Popen(arguments, **pipes, bufsize=0, env={**os.environ, "TERM": "xterm"}) as process:
        process.stdin.write(b"1\n2\n")
        while b"2 records" not in shown and select.select([near], [], [], 60)[0]:
            shown += os.read(near, 1000)
        assert process.communicate()[0] == b"0\n0\n" and b"2 records" in shown
    os.close(near)
    os.close(far)
