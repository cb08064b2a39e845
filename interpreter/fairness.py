"""Fair matching, for calls in which no test is needed by every equation (the paper's step 1.3).

The equations take turns. A turn is evaluating what one equation's next test needs, for a while. To end
it, the machine only forgets its stack above the race: the closures there keep their progress.

    berry(loop(0), true, false)      turn 1: the first equation needs loop(0), which does not end
                                     turn 2: the second needs the same, and goes on with it
                                     turn 3: the third needs only true and false, and is accepted
"""

from typing import NamedTuple

from fpl.core.flat.match_trees import FlatEquation, Test
from fpl.interpreter.closures import Closure, Step, case_of, settled

# A turn that contains other races lasts longer, up to this many times, or a chain of n races would
# give its last one only 1/2^n of the time.
_MOST_WEIGHT = 32
# Climbing back up a stack of this height costs about as much as the time between two pauses.
_HEIGHT_PER_PAUSE = 200


class Contender(NamedTuple):
    """A row of the race: the slot that each of its tests looks at, and its step if all pass."""

    equation: FlatEquation
    tests: list[tuple[int, Test]]
    accepted: Step


class Standings:
    """The state of one call's race. It lives in the last slot of that call's closure."""

    def __init__(self, contenders: list[Contender]) -> None:
        self.unrefuted = list(contenders)
        self.failed: list[Contender] = []
        self.turn = 0
        self.pauses_used = 0
        self.pauses_allowed = 1
        self.running: Contender | None = None

    def advance(self, closure: Closure, step: Step) -> tuple[Closure | None, bool]:
        """The closure to evaluate next (`None` once the race is decided), and whether others wait."""
        eligible = []
        for contender in list(self.unrefuted):
            if contender.equation.source.otherwise and contender.equation is not self.unrefuted[0].equation:
                continue
            verdict = _verdict(contender, closure)
            if verdict is True:
                return self.decide(closure, step, contender.accepted)
            if verdict is False:
                self.unrefuted.remove(contender)
            else:
                eligible.append((contender, verdict))
        if not self.unrefuted:
            return self.decide(closure, step, step.following)
        hopeful = [each for each in eligible if each[0] not in self.failed]
        if not hopeful:
            return eligible[0][1], False  # it fails again, and now nothing catches that
        self.running, needed = hopeful[self.turn % len(hopeful)]
        return needed, len(hopeful) > 1

    def decide(self, closure: Closure, step: Step, following: Step) -> tuple[None, bool]:
        del closure[step.slot]
        closure[0] = following
        return None, False


def _verdict(contender: Contender, closure: Closure) -> bool | Closure:
    """Whether all the tests pass, from the left, or else the closure that the next one needs."""
    for slot, test in contender.tests:
        subject = settled(closure[slot])
        if type(subject) is list:
            return subject
        if not test.passes(case_of(subject)):
            return False
    return True


class Turns:
    """The races on the machine's stack in which several equations are waiting, outermost first."""

    def __init__(self, stack: list[Closure]) -> None:
        self.stack = stack
        self.heights: list[int] = []
        self.races: dict[Standings, None] = {}  # one for each height

    def forget_popped(self) -> None:
        """A race leaves the stack when what it needed is evaluated, and is counted again once it enters."""
        if self.heights and self.heights[-1] == len(self.stack):
            self.forget_innermost()

    def forget_innermost(self) -> None:
        self.heights.pop()
        self.races.popitem()

    def enter(self, closure: Closure, step: Step) -> Closure | None:
        """Take up a closure that is at a race. Gives what it needs now, or `None` if it has moved on."""
        self.forget_popped()
        if len(closure) == step.slot:
            closure.append(Standings(step.data))
        standings: Standings = closure[-1]
        if standings in self.races:  # by way of a constant it needs itself, so it waits out this turn
            return closure
        needed, is_contested = standings.advance(closure, step)
        if is_contested:
            self.heights.append(len(self.stack))
            self.races[standings] = None
        return needed

    def pause(self) -> Closure | None:
        """Count some time against every race. Gives the outermost whose turn is over, to go back to."""
        self.forget_popped()
        ended = None
        races = zip(reversed(self.heights), reversed(self.races), strict=True)
        for inner, (height, standings) in enumerate(races):
            standings.pauses_used += 1
            if standings.pauses_used >= standings.pauses_allowed * min(4 * inner + 1, _MOST_WEIGHT):
                standings.turn += 1
                standings.pauses_used = 0
                climb = (len(self.stack) - height) // _HEIGHT_PER_PAUSE
                standings.pauses_allowed = max(standings.pauses_allowed, climb)
                ended = height
        return None if ended is None else self.back_to(ended)

    def catch(self) -> Closure | None:
        """After a failure, the innermost race that has another equation to try, if there is one."""
        if not self.heights:
            return None
        standings = next(reversed(self.races))
        assert standings.running is not None
        standings.failed.append(standings.running)
        return self.back_to(self.heights[-1])

    def back_to(self, height: int) -> Closure:
        closure = self.stack[height]
        del self.stack[height:]
        while self.heights and self.heights[-1] >= height:
            self.forget_innermost()
        return closure
