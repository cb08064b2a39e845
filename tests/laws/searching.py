"""Runs search on the laws of a program, with no counter-examples and no clock."""

from fpl.base.limits import Limits
from fpl.laws.kernel import definitions
from fpl.laws.kernel.theory import mentioned
from fpl.laws.search.budget import Budget
from fpl.laws.session import Session


class Untimed(Session):
    @property
    def seconds_left(self):
        return self.effort

    def budget(self, share, time_share):
        return Budget(self.effort * share, lambda: 0)


def goals(loaded, seconds=5):
    """For each law in turn: its name, a prover with a new budget, that it has values, and its claim."""
    session = Untimed(loaded, Limits(), 10)
    for law in loaded.laws:
        session.admit(mentioned(map(definitions.body, session.parts[law])))
        session.prover.budget = Budget(seconds, lambda: 0)
        session.prover.related = session.theory.statements(session.parts[law])
        yield law.name, session.prover, *session.prover.related
