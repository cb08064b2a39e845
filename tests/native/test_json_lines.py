"""JSON Lines in C: beside the reader in Python, in `fpl run`, and in the executable of `fpl build --run`."""

import json
import shutil
import subprocess

import pytest
from support import command, command_here

from fpl.cli import applying
from fpl.cli.main import main
from fpl.data.records import DEEPEST_JSON, LARGEST_RECORD
from fpl.native.codegen import sources
from fpl.pipeline import engine_policy
from native.engines import needs_gmp, use_tiny_heap
from native.json_fuzzing import FUNCTIONS, SORTS, both_routes, compare

SHOP = """
import decimals
import lists
import maybe

data TIER = basic | gold
data LINE = line(quantity: INT, price: DECIMAL)
data SALE = sale(name: STRING, tier: MAYBE(TIER), lines: LIST(LINE))
data BILL = bill(name: STRING, each: LIST(DECIMAL))

charge: SALE -> BILL
charge(s) = bill(s.name, if s.name == "endless" then endless(1) else map(l => l.price / l.quantity, s.lines))

endless: DECIMAL -> LIST(DECIMAL)
endless(n) = [n | endless(n + 1)]

same: a -> a
same(x) = x
"""


def sale(quantity=2, name="é", **more):
    lines = [{"quantity": 1, "price": 9}, {"price": "0.5", "quantity": quantity}]
    return json.dumps({"name": name, "lines": lines, **more}).encode() + b"\n"


BILL = '{"name": "é", "each": [9.0, 0.25]}\n'


@pytest.fixture(scope="module")
def routes(native_cache, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FPL_CACHE", str(native_cache))
        use_tiny_heap(patch, tmp_path_factory.mktemp("probe"))
        with both_routes() as found:
            patch.undo()
            yield found


@needs_gmp
def test_the_readers_agree_under_the_sanitizers(routes):
    """One test, so that the suite's processes do not each compile the program."""
    for seed, name in enumerate(FUNCTIONS):
        outcomes = compare(routes[name], seed, 100)
        assert outcomes["accepted"] and outcomes["refused"], name

    def chain(depth):
        return '{"value": 1, "rest": ' * depth + "null" + "}" * depth

    for sort, line, expected in [
        ("CHAIN", chain(DEEPEST_JSON), chain(DEEPEST_JSON)),
        ("CHAIN", chain(DEEPEST_JSON + 1), None),
        ("CHAIN", '{"value": 1, "other": ' + "[" * 1_000_000, None),
        ("CHAIN", '{"value": "x", "n": NaN, "value": 2.0}', '{"value": 2, "rest": null}'),
        ("INT", "9" * 10_000, "9" * 10_000),
        ("INT", "9" * 10_001, None),
        ("NAT", str(2**47 - 1), str(2**47 - 1)),
        ("NAT", "1e29", None),
        ("DECIMAL", "-1e-10000", "-0." + "0" * 9_999 + "1"),
        ("DECIMAL", "1e10001", None),
        ("MAP(INT, DECIMAL)", '{"1": 1, "01": 2, "1": 3, "-7": 4}', '{"-7": 4.0, "1": 2.0}'),
        ("SET(DECIMAL)", '[1.50, "1.5", 1e-30, 15e-1]', f"[0.{'0' * 29}1, 1.5]"),
        ("STRING", r'"\ud83d\ude00\u0001"', r'"😀\u0001"'),
        ("STRING", r'"\ud83d"', None),
    ]:
        found = routes[f"same{SORTS.index(sort)}"].in_c(line.encode())
        assert found == (expected and f"{expected}\n".encode()), line[:80]


@pytest.fixture(scope="module")
def shop(native_cache, tmp_path_factory):
    source = tmp_path_factory.mktemp("shop") / "shop.fpl"
    source.write_text(SHOP)
    cache = {"FPL_CACHE": str(native_cache)}
    done = command("build", source, "--run", "charge", "-o", source.with_name("charge"), environment=cache)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    return source


def alone(shop, data, *options):
    done = subprocess.run([shop.with_name("charge"), *options], input=data, env={}, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_a_stand_alone_executable(shop, tmp_path):
    saved = b"\xef\xbb\xbf" + (sale() * 3000 + b" \n").replace(b"\n", b"\r\n") + sale().strip()
    assert alone(shop, saved) == (0, BILL * 3001, "")
    assert alone(shop, b"") == (0, "", "")
    (path := tmp_path / "s.jsonl").write_bytes(saved + b"\r\n{}")
    assert alone(shop, b"", path) == (2, BILL * 3001, f"{path}:3003: error: name is missing\n")

    for line, status, problem in [
        (sale("many"), 2, "lines[1].quantity is 'many', but INT is written as a number\n"),
        (sale(tier="\x1b"), 2, "tier is '\\u001b', which is no constructor of TIER; it has basic, gold\n"),
        (b'{"name": "\xff"}\n', 2, "this is not JSON: the text is not UTF-8, at column 11\n"),
        (b" " * LARGEST_RECORD + sale(), 2, "the record is larger than the limit of 64 MB\n"),
        (sale(3), 1, "the result, at each[1], is 1 / 6, which no decimal is exactly; round it"),
        (sale(0), 1, "the function failed on this record\n"),
    ]:
        found, output, complaint = alone(shop, sale() + line + sale())
        assert (found, output) == (status, BILL)
        assert complaint.startswith(f"<stdin>:2: error: {problem}")

    status, output, complaint = alone(shop, sale(0) + b"\n[\n" + sale(), "--keep-going")
    first, second, third = output.splitlines(keepends=True)
    assert json.loads(first) == {"error": "division by zero: 0.5 / 0.0", "line": 1}
    assert (status, json.loads(second)["line"], third) == (1, 3, BILL)
    assert complaint.endswith("charge: 2 of 3 records had errors; the first is shown above\n")

    status, output, complaint = alone(shop, sale() + sale(name="endless"), "--max-memory", "30")
    assert (status, output) == (3, BILL) and complaint.startswith("<stdin>:2: error[limit]: ")
    status, output, _ = alone(shop, (sale() + sale(0)) * 30_000, "--max-memory", "10", "--keep-going")
    assert (status, output.count(BILL)) == (1, 30_000)

    assert alone(shop, b"", "--fast")[0] == 2
    assert "cannot read" in alone(shop, b"", tmp_path)[2]
    assert "UTF-16" in alone(shop, sale().decode().encode("utf-16"))[2]


def test_fpl_run_says_the_same_by_either_route(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.fpl").write_text(SHOP)
    bad = [sale(0), sale("many"), sale(3), b"\n", b"[1,]\n", b'{"name": "\xc3\xa9\xff"}\n']
    data = "\ufeff".encode() + b"".join(sale() * 700 + line for line in bad)
    (tmp_path / "in.jsonl").write_bytes(data)
    in_python = []
    lines_of = applying.lines_of

    def counted_lines(block, name):
        in_python.extend(block.text.split("\n"))
        return lines_of(block, name)

    monkeypatch.setattr(applying, "lines_of", counted_lines)
    monkeypatch.setattr(engine_policy, "_BUDGET", 0)

    def run(engine, *options):
        in_python.clear()
        return main(
            ["run", "shop.fpl", "charge", "in.jsonl", "--engine", engine, *options]
        ), *capfd.readouterr()

    expected = run("interpreter", "--keep-going")
    assert expected[1].count(BILL) == 4200
    assert run("native", "--keep-going") == expected
    assert len(in_python) < 2100  # a busy machine may hand back a block
    assert run("auto") == run("interpreter")
    done = command(
        "run", "shop.fpl", "charge", "in.jsonl", "--keep-going", "--jobs", "2", "--engine", "native"
    )
    assert (done.returncode, done.stdout, done.stderr) == expected

    (tmp_path / "in.jsonl").write_bytes(sale() * 100 + sale(name="endless") + sale())
    status, output, complaint = run("native", "--max-memory", "30")
    assert (status, output) == (3, BILL * 100) and complaint.startswith("in.jsonl:101: error[limit]")


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_c_has_no_warnings(compiler):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    options = ["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-x", "c", "-"]
    subprocess.run([compiler, *options], input=sources.standalone(reads_json=True).encode(), check=True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--run", "same"], "no fixed form in JSON"),
        (["--run", "chrage"], "did you mean `charge`"),
        (["--run", "map"], "takes 2 arguments"),
        (["1", "--run", "charge"], "the place of a goal"),
    ],
)
def test_what_cannot_be_built(tmp_path, arguments, words):
    (tmp_path / "shop.fpl").write_text(SHOP)
    done = command_here("build", tmp_path / "shop.fpl", *arguments, "-o", tmp_path / "made")
    assert done.returncode == 2 and words in done.stderr
    assert not (tmp_path / "made").exists()
