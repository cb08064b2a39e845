"""Runs search alone on the laws of a program, with no driver."""

from fpl.laws.kernel import definitions
from fpl.laws.kernel.theory import Theory, mentioned
from fpl.laws.search.budget import Budget
from fpl.laws.search.prover import Prover
from fpl.laws.totality.admission import Admitter
from fpl.pipeline.loaded import Extension


def goals(loaded, seconds=5, clock=lambda: 0):
    """For each law in turn: its name, a prover with a new budget, that it has values, and its claim."""
    extension = Extension(loaded)
    parts = [extension.law_parts(law)[: len(law.parts)] for law in loaded.laws]
    prover = Prover(Theory(extension.program.definitions), Budget(seconds, clock))
    admitter = Admitter(prover, prover.tests, lambda: seconds)
    for law, own in zip(loaded.laws, parts, strict=True):
        prover.budget = Budget(seconds, clock)
        admitter.admit(mentioned(map(definitions.body, own)))
        prover.related = prover.theory.statements(own)
        yield law.name, prover, *prover.related
