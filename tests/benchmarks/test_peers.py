"""The benchmark's translations give the answers that are worked out here."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import needs_compiler

PEERS = Path(__file__).with_name("peers.py")
# It has awkward names, conditions, rules that rely on their order, and a repeated recursive call.
SPECIFICATION = """REC-SPEC Awkward
SORTS
  Nat Bool pair_of
CONS
  0 : -> Nat
  s : Nat -> Nat
  true : -> Bool
  false : -> Bool
  Two_of' : Nat Bool -> pair_of
  none" : -> pair_of
OPNS
  plus : Nat Nat -> Nat
  power : Nat -> Nat
  not : Nat -> Bool
  case : Nat Nat -> pair_of
  never : Bool -> Nat
VARS
  M N' : Nat
RULES
  plus(0, N') -> N'
  plus(s(M), N') -> s(plus(M, N'))
  power(0) -> s(0)
  power(s(M)) -> plus(power(M), power(M))
  not(0) -> true
  not(M) -> false
  case(M, N') -> Two_of'(power(M), not(N')) if M ->/<- N' and-if not(M) -><- false
  case(M, N') -> none"
EVAL
  case(s(s(0)), 0)
  case(s(0), s(0))
  not(power(0))
END-SPEC
"""
ANSWER = b"Two_of'(s(s(s(s(0)))),true)\nnone\"\nfalse\n"


@needs_compiler
@pytest.mark.parametrize(
    ("peer", "other", "answer"), [("ghc", "maude", ANSWER), ("maude", "ghc", ANSWER), ("maude", "ghc", b"")]
)
def test_answers_are_compared(peer, other, answer, tmp_path):
    if not (shutil.which(peer) and shutil.which("time") and sys.platform == "linux"):
        pytest.skip(f"{peer} or GNU time is not installed")
    (tmp_path / "awkward.rec").write_text(SPECIFICATION)
    table = tmp_path / "answers.tsv"
    table.write_text(f"file\tset\tsha256\nawkward.rec\tshort\t{hashlib.sha256(answer).hexdigest()}\n")
    options = [tmp_path, "--answers", table, "--repeats", "1", "--skip", other]
    done = subprocess.run([sys.executable, PEERS, *options], capture_output=True, encoding="utf-8")
    assert done.returncode == (answer != ANSWER), done.stdout + done.stderr
    row = next(line for line in done.stdout.splitlines() if line.startswith("| awkward"))
    assert all(float(cell) >= 0 for cell in row.split("|")[2:-1])
