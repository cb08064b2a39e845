"""Damages the project's own programs, goals and scripts, and gives them to the commands, in process.

PYTHONPATH=tests python -m properties.fuzzing FIRST_SEED SECONDS
"""

import io
import os
import random
import re
import shlex
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path

from lambda_prolog import test_lambda_prolog
from syntax import test_rec

from fpl.cli.main import main

ROOT = Path(__file__).parents[2]
LANGUAGES = (".fpl", ".rec", ".pl", ".elpi", ".fpl", ".pl")
TOKEN = re.compile(r"""\s+|\w+|"[^"\n]*"|'[^'\n]*'|[-+*/\\<>=:~^&.]+|.""", re.S)
GOAL = re.compile(r"""fpl (?:eval|query|trace) \S+ ("(?:[^"\\]|\\.)*"|'[^']*')""")
ODD = [
    *"\0\x1b\x0c\r\t\x85\xa0\u2028\u202e\ufeff\u0301²٣½ǅßİλ∀∃¬→×“’😀\U0010ffff\"'`\\()[]{}|,;._!#$@?%",
    *["/*", "*/", "0'", "0x", "1e999", "1.5", "-1", "0", "9" * 30, "9" * 5000, "[]", "()", '""', "''", "\n "],
    *['"\\u{d800}"', '"\\u{110000}"', "'\\xd800\\'", "'\\x110000\\'", '"\\999"', "(" * 1500, "[" * 1500],
    *[
        " => ",
        "v => ",
        "(v, _) => ",
        "..",
        ".f",
        ".x(1)",
        "(+)",
        "(not)",
        "(1)",
        "(1, 2)",
        " / ",
        "0.0",
        ".5",
    ],
    *["f: ", "private ", "type ", " as m", "m.", "(a -> b)", "(INT, a)", "DECIMAL", "\ntype T = T\n"],
]
SCRIPT = """define((r(X, Y) :- p(X, Y), q(X, Y))).
unfold(r/2, 1, 1).
unfold(r/2, 2, 3).
fold(r/2, 3, [2, 4], r/2).
"""
SMALL = ["--max-steps", "300", "--timeout", "0.5"]
HANG_SECONDS = 20  # of processor time, so that a busy machine does not matter


class Hang(BaseException):
    pass


@cache
def corpus(language):
    """Each program, with the goals that its comments, or the page that it is on, try."""
    found = []
    folders = ("examples", "tests/cases/*", "tests/prolog/programs")
    for path in sorted(path for folder in folders for path in ROOT.glob(f"{folder}/*{language}")):
        text = path.read_text(encoding="utf-8")
        found.append((re.sub(r"(?m)^%.*\n", "", text), text))
    fence = "prolog" if language == ".pl" else language[1:]
    for path in sorted(ROOT.glob("docs/*.md")):
        page = path.read_text(encoding="utf-8")
        found += [(block, page) for block in re.findall(rf"(?ms)^```{fence}\b.*?\n(.*?)^```", page)]
    programs = [(text, _goals(around, text)) for text, around in found if len(text) < 5000]
    if language == ".rec":
        programs.append((f"REC-SPEC A\n{test_rec.LIBRARY}{test_rec.TERMS}", ["div(else, s(z))"]))
    if language == ".elpi":
        programs += 3 * [(test_lambda_prolog.PROGRAM, [goal for goal, _ in test_lambda_prolog.ANSWERS])]
    return programs


def _goals(around, program):
    found = []
    for each in GOAL.findall(around):
        with suppress(ValueError):
            found += shlex.split(each)
    names = set(re.findall(r"\w{2,}", program))
    found = [each for each in found if names & set(re.findall(r"\w+", each)[:1])]
    return re.findall(r"(?m)^%\? (.*)", around) or found or ["true"]


def mutated(chance, text, other):
    """Most changes swap like for like, so that the text gets past the reader."""
    tokens, spare = TOKEN.findall(text) or [""], TOKEN.findall(other) or [""]
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        at = chance.choice([index for index, each in enumerate(tokens) if each.strip()] or [0])
        end, start = at + chance.choice([1, 1, 2, 5]), chance.randrange(len(spare))
        match chance.randrange(20):
            case 0:
                tokens[at:end] = [""]
            case 1:
                tokens[at:at] = tokens[at:end]
            case 2:
                tokens[at : chance.choice([at, end])] = spare[start : start + chance.choice([1, 3, 12])]
            case 3 | 4:
                tokens[at : at + chance.randrange(2)] = [chance.choice(ODD)]
            case 5:
                del tokens[at + 1 :]
            case 6 | 7:
                lines = "".join(tokens).splitlines(keepends=True) or [""]
                line = chance.randrange(len(lines))
                lines[line : line + chance.randrange(2)] = chance.sample(lines, chance.randrange(2))
                tokens = TOKEN.findall("".join(lines)) or [""]
            case _:
                kind = _kind(tokens[at])
                pool = tokens if kind[0] and chance.random() < 0.8 else tokens + spare
                tokens[at] = chance.choice([each for each in pool if _kind(each) == kind])
    return "".join(tokens)


def _kind(token):
    return token[:1].isalnum(), token[:1].isupper(), token.isspace(), token in "()[]"


def trial(seed):
    """The files by their names, and the command lines to try on them."""
    chance = random.Random(seed)
    language = LANGUAGES[seed % len(LANGUAGES)]
    (text, goals), (other, _) = chance.choices(corpus(language), k=2)
    goal = chance.choice(goals)
    name, inside = chance.choice(re.findall(r"(?m)^(?:pred )?([a-z]\w*)\((.*?)\)", text) or [("p", "")])
    signs = chance.choices("++-", k=inside.count(",") + 1)
    mode, script = f"{name}({','.join(signs)})", SCRIPT
    target = chance.choice(["text"] * 5 + ["goal"] * 3 + ["bytes"] + ["script"] * 2 * (language == ".pl"))
    if target == "text":
        text = mutated(chance, text, other)
    elif target == "goal":
        goal, mode = mutated(chance, goal, text).replace("\0", ""), mutated(chance, mode, text)
    elif target == "script":
        text = (ROOT / "tests/cases/unfold-fold/seki.pl").read_text(encoding="utf-8")
        script = mutated(chance, script, other)
    data = bytearray(text.encode())
    if target == "bytes":
        at = chance.randrange(len(data) + 1) * chance.randrange(2)
        data[at : at + chance.choice([0, 1, len(data)])] = chance.randbytes(chance.choice([1, 2, 40]))
    file = f"fuzz{language}"
    evaluate, query = ["eval", file, goal, *SMALL], ["query", file, goal, "--limit", "3", *SMALL]
    equations = [
        ["compile", file, "--to", chance.choice(["fpl", "core", "c"])],
        ["trace", file, goal, "--format", chance.choice(["text", "json", "dot", "html"]), "--max-steps", "8"],
        ["model", file, "--depth", "2", *SMALL],
    ]
    choices = {
        ".fpl": [
            evaluate,
            evaluate,
            query,
            *equations,
            ["compile", file, "--mode", mode],
            ["fmt", file],
            ["test", file, "--cases", "5", *SMALL],
        ],
        ".rec": [evaluate, ["eval", file, *SMALL], *equations],
        ".pl": [
            query,
            [*query, "--fair"],
            [*query, "--engine", "equations"],
            ["model", file, *SMALL],
            ["query", file, goal, "--trace", "--max-steps", "5", "--limit", "3"],
            ["compile", file],
            ["compile", file, "--mode", mode],
            ["transform", file, "--auto", f"{name}/{len(signs)}", *SMALL],
        ],
        ".elpi": [
            [*each, f"lc{form}"] for form in "012" for each in ([*query, "--form"], ["compile", file, "--to"])
        ],
    }[language]
    if target == "script":
        return {file: data, "steps": script.encode()}, [["transform", file, "steps", *SMALL]]
    return {file: data}, [["check", file]] * (target != "goal") + chance.sample(choices, 2)


def status_of(arguments):
    """Runs a command, and asserts what must hold whatever the input is."""

    def hang(*_):
        raise Hang

    output, errors = io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace"), io.StringIO()
    previous = signal.signal(signal.SIGPROF, hang)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        with redirect_stdout(output), redirect_stderr(errors):
            status = main(arguments)
    except SystemExit as usage:
        return usage.code
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    said = errors.getvalue()
    assert status in (0, 1, 2, 3), said
    if status == 2 and "--auto" not in arguments:
        assert re.search(r"(?m)^.+:\d+:\d+: error\[", said), f"an error without a place: {said}"
    assert "\x1b" not in said, f"a control character in a message: {said!r}"
    return status


def run(seed):
    """The statuses of a trial's commands. Its files are written to the current folder."""
    files, commands = trial(seed)
    for name, data in files.items():
        Path(name).write_bytes(data)
    statuses = []
    for arguments in commands:
        try:
            statuses.append(status_of(arguments))
        except (Exception, Hang) as fault:
            fault.add_note(f"seed {seed}: fpl {shlex.join(arguments)[:300]!r}")
            raise
        if arguments[0] == "check" and statuses == [2] and seed % 5:
            break  # the others would mostly say the same
    return statuses


def soak(seed, seconds):
    statuses, faults, first = Counter(), Counter(), seed
    while time.process_time() < seconds:
        try:
            statuses.update(run(seed))
        except (Exception, Hang) as fault:
            last = traceback.extract_tb(fault.__traceback__)[-1]
            faults[key := (last.filename, last.lineno, str(fault)[:40])] += 1
            if faults[key] == 1:
                print("".join(traceback.format_exception(fault, limit=-3))[-1500:], flush=True)
        seed += 1
    print(f"{seed - first} inputs, {statuses.total()} commands, {faults.total()} faults; {dict(statuses)}")
    return bool(faults)


if __name__ == "__main__":
    os.environ["FPL_TRACEBACK"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(soak(int(sys.argv[1]), float(sys.argv[2])))
