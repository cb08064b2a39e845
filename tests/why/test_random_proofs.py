"""Proofs and denials on random stratified programs, checked against the clauses and a naive model."""

import re
from itertools import product
from random import Random

import pytest
from lower.datalog import NAMES, VALUES, Atom, random_facts, random_program
from properties import seeds

import fpl

BINDINGS = [dict(zip(NAMES, values, strict=True)) for values in product(VALUES, repeat=len(NAMES))]


def read_atom(text):
    name, arguments = re.fullmatch(r"(\w+)(?:\((.*)\))?", text).groups("")
    parts = arguments.split(", ") if arguments else []
    return Atom(name, tuple(int(each) if each.isdigit() else each for each in parts))


def ground(atom, bindings):
    return Atom(atom.predicate, atom.row(bindings))


class Checker:
    def __init__(self, program, facts, text):
        self.facts, self.model, self.lines = facts, program.model(facts), text.split("\n")
        self.rules = {str(each): each for rules in program.strata for each in rules}

    def answers(self, atom):
        """A name stands for any value, and the same one wherever it is, unless it is `_`."""
        found = []
        for row in self.model[atom.predicate]:
            values = {}
            pairs = zip(atom.arguments, row, strict=True)
            if all(a == "_" or (a if type(a) is int else values.setdefault(a, b)) == b for a, b in pairs):
                found.append(row)
        return found

    def passes_tests(self, rule, bindings):
        return all(bindings[a] < bindings[b] for a, b in rule.below) and not any(
            each.row(bindings) in self.model[each.predicate] for each in rule.negated
        )

    def rounds(self):
        """In which round of naive iteration each atom is derived. Facts are there in the first."""
        found = {Atom(name, row): 1 for name, rows in self.facts.items() for row in rows}
        instances = [
            (rule, each) for rule in self.rules.values() for each in BINDINGS if self.passes_tests(rule, each)
        ]
        for number in range(2, 100):
            new = {
                ground(rule.head, bindings)
                for rule, bindings in instances
                if all(any(ground(each, bindings) in found for each in choice) for choice in rule.choices)
            }
            if not new - found.keys():
                return found
            found |= dict.fromkeys(new - found.keys(), number)

    def height(self, reason, above=()):
        """Of a proof, which must be right."""
        atom = read_atom(reason.text)
        assert reason.holds is True
        if reason.kind == "fact":
            assert atom.arguments in self.facts[atom.predicate]
            assert reason.line is None or self.lines[reason.line - 1] == reason.text
            return 1
        assert reason.kind == "rule"
        assert atom not in above
        rule = self.rules[self.lines[reason.line - 1]]
        premises = [
            premise
            for each in reason.children
            for premise in (each.children if each.kind == "or" else [each])
            if premise.kind in ("rule", "fact")
        ]
        atoms = sorted(str(read_atom(each.text)) for each in premises)
        negations = [each.text for each in reason.children if each.kind == "not"]
        assert any(
            ground(rule.head, bindings) == atom
            and self.passes_tests(rule, bindings)
            and negations == [f"not {ground(each, bindings)}" for each in rule.negated]
            and any(
                sorted(str(ground(each, bindings)) for each in body) == atoms
                for body in product(*rule.choices)
            )
            for bindings in BINDINGS
        ), (reason.text, atoms)
        return 1 + max(self.height(each, (*above, atom)) for each in premises)

    def check_denial(self, reason):
        """All that is marked in it is true, and each clause that is gone into ends in what has no answer."""
        if reason.kind == "denial":
            assert reason.holds is False
            assert not self.answers(read_atom(reason.text)), reason.text
        elif reason.kind in ("rule", "fact"):
            self.height(reason)
            return
        elif reason.kind == "not":
            assert bool(self.answers(read_atom(reason.text.removeprefix("not ")))) != reason.holds
        elif reason.kind == "test" and " < " in reason.text:
            left, right = (int(reason.values[each]) for each in reason.text.split(" < "))
            assert (left < right) == reason.holds
        elif reason.kind == "clause" and reason.children:
            *held, lacking = (each for each in reason.children if each.kind != "near")
            assert all(each.holds for each in held)
            assert lacking.holds is False
        for each in reason.children:
            self.check_denial(each)


@pytest.mark.parametrize("seed", seeds(6))
def test_proofs_are_right_and_shallowest_and_denials_are_true(seed):
    random = Random(seed)
    program = random_program(random)
    facts = random_facts(random, program)
    text = program.text(facts if seed % 2 else None)
    loaded = fpl.loads(text, facts=None if seed % 2 else facts, engine="interpreter")
    checker = Checker(program, facts, text)
    rounds = checker.rounds()
    for name in sorted(program.arities.keys() - {*program.stored, *program.plain}):
        every = list(product(VALUES, repeat=program.arities[name]))
        answers = sorted(checker.model[name], key=lambda row, name=name: -rounds[Atom(name, row)])
        for row in {*answers[:2], *random.choices(every, k=2)}:
            why = loaded.function(name).why(*row)
            assert why.value == (row in checker.model[name])
            assert read_atom(why.tree.text) == Atom(name, row)
            assert len(str(why).split("\n")) <= 30
            if not why.value:
                assert why.tree.children or why.tree.note
                checker.check_denial(why.tree)
            elif program.plain:  # an ordinary predicate gives its first proof
                assert checker.height(why.tree) >= rounds[Atom(name, row)]
            else:
                assert checker.height(why.tree) == rounds[Atom(name, row)], f"{text}\n{why}"
