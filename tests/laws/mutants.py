"""Mutates programs, laws and proofs, and checks that nothing false is proved.

    python tests/laws/mutants.py ROUNDS [SEED]      a longer run than the suite's

Neither refutation nor search's own tests may stand in the kernel's way here, so `unguarded` removes them.
"""

import re
import sys
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random
from unittest.mock import patch

from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.base.limits import Limits
from fpl.laws.exploration.testing import Outcome, Tests
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Cases, Have, Induct, Proof, Theorem, Unfold, Use
from fpl.laws.kernel.terms import FALSE, TRUE, Refusal
from fpl.laws.kernel.theory import Theory
from fpl.laws.proving import Proving
from fpl.laws.saved.entries import Milestone
from fpl.laws.saved.reading import read_entries
from fpl.laws.search.budget import Budget
from fpl.laws.session import Session
from fpl.laws.tester import Tester, Verdict
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation

SAMPLE = Path(__file__).with_name("saved") / "sample.fpl"
PROOFS = SAMPLE.with_suffix(".json")
RARE = 987654321

# Each is the identity, but for one value.
TRAPS = f"""
loops: INT -> INT
loops(n) = if n * 3 == {3 * RARE} then loops(n) else n

fails: INT -> INT
fails(n) = n, n * 3 != {3 * RARE}

slips: INT -> INT
slips(n) = if n * 3 == {3 * RARE} then -n else n
"""

# Each has only true laws.
SEEDS = [
    """
fee: INT -> INT
fee(n) = 0, n < 0
fee(n) = n * 3 div 100, n < 5000, otherwise
fee(n) = 150 + n mod 2, otherwise
law small: n >= 0 -> fee(n) <= n
law bounded: fee(n) >= 0 && fee(n) <= 151
""",
    """
total: LIST(INT) -> INT
total([]) = 0
total([h | t]) = h + total(t)
onto: INT x LIST(INT) -> INT
onto(n, []) = n
onto(n, [h | t]) = onto(next, t), n + h = next
law same: onto(n, xs) == n + total(xs)
law joined: total(xs ++ [n | ys]) == total(xs) + n + total(ys)
""",
    """
berry: BOOL x BOOL x BOOL -> INT
berry(true, false, _) = 1
berry(_, true, false) = 2
berry(false, _, true) = 3
berry(_, _, _) = 0, otherwise
law within: berry(n > 0, p, q) <= 3
law second: berry(n < 0, true, false) == 2
""",
    """
first: INT x LIST(INT) -> LIST(INT)
first(n, _) = [], n <= 0
first(n, []) = [], n > 0
first(n, [h | t]) = [h | first(n - 1, t)], n > 0
top: LIST(INT) -> INT
top([h | _]) = h
law kept: k > 0 -> top(first(k, [n | xs])) == n
law twice: first(n, first(n, xs)) == first(n, xs)
""",
    """
pred among: INT x LIST(INT)
among(n, [n | _])
among(n, [_ | t]) :- among(n, t)
each: (INT -> INT) x LIST(INT) -> LIST(INT)
each(_, []) = []
each(f, [h | t]) = [f(h) | each(f, t)]
law found: among(n, xs ++ [n])
law still: each(k => k + 0, [n | xs]) == [n | xs]
""",
    """
even: INT -> BOOL
even(n) = if n <= 0 then true else odd(n - 1)
odd: INT -> BOOL
odd(n) = if n <= 0 then false else even(n - 1)
share: INT x INT -> INT
share(n, k) = if k == 0 then 0 else n div k
law ends: n < 9 -> even(n) == even(n)
law smaller: n >= 0, k >= 0 -> share(n, k) <= n
""",
]

_TOKEN = re.compile(r"[a-z_]\w*|\d+|[=!<>]=|&&|\|\||\+\+|->|<-|:-|[-+*<>]|\[\]")
_KINDS = [
    ["==", "!=", "<", "<=", ">", ">="],
    ["+", "-", "*", "div", "mod"],
    ["&&", "||"],
    ["true", "false"],
    ["xs", "ys", "t", "[]"],
    ["l", "r", "leaf"],
    ["left", "right"],
    ["even", "odd"],
    ["n", "h", "k", "0", "1", "2"],
]


def mutated_text(text, random):
    """One token of an equation or a law is changed, or an equation is dropped."""
    lines = text.split("\n")
    place = random.choice([at for at, line in enumerate(lines) if re.match(r"law |\w+\(", line)])
    line = lines[place]
    start = line.index(":") if line.startswith("law ") else 0
    tokens = [(each, kind) for each in _TOKEN.finditer(line, start) for kind in _KINDS if each[0] in kind]
    if not tokens or random.random() < 0.05:
        lines[place] = ""
    else:
        token, kind = random.choice(tokens)
        new = random.choice([each for each in kind if each != token[0]])
        if kind is _KINDS[-1] and random.random() < 0.6:
            new = f"{random.choice(['loops', 'fails', 'slips'])}({token[0]})"
        lines[place] = line[: token.start()] + new + line[token.end() :]
    return "\n".join(lines)


def mutant(text, random):
    while True:
        changed = mutated_text(text, random)
        with suppress(CheckError):
            loaded = loading.loads(changed + TRAPS, "mutant.fpl")
            return loaded, [Tester(loaded, each, Limits(steps=20_000)) for each in loaded.laws]


@contextmanager
def unguarded(seconds=0.06):
    """Each search gets the work of so many seconds, however busy the machine is."""
    with (
        patch.object(Proving, "_settle", lambda self, law, _: self._prove(law, 1, 1)),
        patch.object(Session, "budget", lambda *_: Budget(seconds, lambda: 0)),
        patch.object(Tests, "outcome", lambda _, __, cases=60: Outcome(None, cases)),
    ):
        yield


def outcome(loaded, goal):
    """`true`, `false`, `fails` or `loops`, by the interpreter."""
    written = []
    try:
        Evaluation(loaded.linker, [loaded.goal(goal)], written.append, Limits(20_000), False).run(
            "interpreter"
        )
    except EvalError:
        return "fails"
    except LimitError:
        return "loops"
    return b"".join(written).decode().strip()


def check_proved(tester):
    """On small cases, and on each of them with the rare value in place of its integers."""
    text = tester.law.span.source.text
    for sample, _ in zip(tester.samples.in_order(), range(40), strict=False):
        trial = tester.attempt(sample)
        assert trial.verdict in (Verdict.TRUE, Verdict.EXCLUDED), f"{tester.law.name}: {trial}\n{text}"
        for place in (at for at, each in enumerate(sample) if type(each.case) is int):
            trial = tester.attempt((*sample[:place], sample[place]._replace(case=RARE), *sample[place + 1 :]))
            # Counting down from the rare value takes too long, and is no fault. Coming to `loops` is one.
            is_slow = trial.verdict is Verdict.UNFINISHED and "loops(" not in text.removesuffix(TRAPS)
            if is_slow or (trial.verdict is Verdict.UNFINISHED and "triangle" in text):
                return
            assert trial.verdict in (Verdict.TRUE, Verdict.EXCLUDED), f"{tester.law.name}: {trial}\n{text}"


def _checked(reports, testers):
    for report, tester in zip(reports, testers, strict=True):
        if report.verdict == "PROVED":
            check_proved(tester)
    return Counter(each.verdict for each in reports)


def search_a_mutant(random):
    loaded, testers = mutant(random.choice(SEEDS), random)
    with unguarded():
        reports = list(Proving(Session(loaded, Limits(), 60)).reports(loaded.laws))
    return _checked(reports, testers)


def replay_on_a_mutant(random):
    loaded, testers = mutant(SAMPLE.read_text(encoding="utf-8"), random)
    proving = Proving(Session(loaded, Limits(), 10))
    return _checked(list(proving.replayed(loaded.laws, PROOFS.read_bytes(), "proofs")), testers)


class ProofMutator:
    """Offers the kernel mutants of each piece of evidence, where it knows all that came before that."""

    def __init__(self, random):
        self.random = random
        self.session = session = Session(loading.load(SAMPLE), Limits(), 10)
        entries = read_entries(PROOFS.read_bytes(), "proofs", session.symbols)
        self.evidence = [each for each in entries if not isinstance(each, Milestone)]
        self.pool = list(terms.subterms(each.formula for each in self.evidence if isinstance(each, Theorem)))

    def run(self, tries):
        counts, theory = Counter(), self.session.theory
        for evidence in self.evidence:
            for _ in range(tries):
                trial = Theory(theory.program)
                vars(trial).update(
                    {name: each.copy() for name, each in vars(theory).items() if name in _STATE}
                )
                try:
                    trial.accept(changed := self.changed(evidence))
                except Refusal:
                    counts["refused"] += 1
                    continue
                counts["accepted"] += 1
                if isinstance(changed, Theorem):
                    assert Tests(trial).survives(changed.formula), changed
                assert all(each.name != "triangle" for each in trial.total)
            theory.accept(evidence)
        return counts

    def changed(self, evidence):
        if isinstance(evidence, Admission):
            measures = {each: list(map(self.term, measure)) for each, measure in evidence.measures.items()}
            proofs = list(evidence.proofs.values()) or [Proof()]
            obligations = self.session.theory.obligations(measures)
            return Admission(measures, {each: self.proof(self.random.choice(proofs)) for each in obligations})
        formula, proof, measure = evidence
        false = self.term(formula)
        proof = self.proof(proof, {formula: false}) if self.random.random() < 0.7 else proof
        return Theorem(false, proof, [self.sometimes(each) for each in measure])

    def sometimes(self, term):
        return self.term(term) if self.random.random() < 0.1 else term

    def term(self, root):
        old = self.random.choice(list(terms.subterms([root])))
        options = [each for each in (*self.pool, TRUE, FALSE) if each.sort is old.sort and each is not old]
        new = self.random.choice(options or [old])
        return terms.transformed(
            root, lambda term, parts: new if term is old else terms.make(term.head, parts, term.sort)
        )

    def proof(self, proof, claims={}):  # noqa: B006
        """It tries the usual cheats: to assume the claim, to drop a case, and to reuse a variable."""
        random, steps = self.random, [self.step(each, claims) for each in proof.steps]
        for claim in claims.values():
            steps += random.choice([[], [], [Induct({})], [Use(claim, {})], [Have(claim, Proof())]])
        if not proof.cases:
            return Proof(steps)
        branches = [
            (list(map(self.sometimes, fields)), self.proof(each, claims))
            for fields, each in proof.cases.branches
            if random.random() > 0.05
        ]
        return Proof(steps, Cases(self.sometimes(proof.cases.term), branches))

    def step(self, step, claims):
        match step:
            case Unfold(term):
                return Unfold(self.sometimes(term))
            case Have(formula, proof):
                return Have(self.sometimes(formula), self.proof(proof, claims))
        return step._replace(values={name: self.sometimes(each) for name, each in step.values.items()})


_STATE = ("admitted", "total", "theorems", "evidence", "_sources")

if __name__ == "__main__":
    rounds, random = int(sys.argv[1]), Random(" ".join(sys.argv[2:]))
    print("mutated proofs:", dict(ProofMutator(random).run(rounds // 5)), flush=True)
    for check, count in (replay_on_a_mutant, rounds // 3), (search_a_mutant, rounds):
        print(f"{check.__name__}:", dict(sum((check(random) for _ in range(count)), Counter())), flush=True)
