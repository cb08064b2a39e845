"""Asks Z3 for a case among all values up to a size, and then up to a larger one. Numbers have no bound."""

import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction

import z3

from fpl.base.limits import Limits
from fpl.laws.exploration.evaluation import Value
from fpl.laws.exploration.generation import Table
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import LogicSort, Term
from fpl.laws.kernel.theory import Theory
from fpl.laws.refutation.circuits import Circuit, Scalar, text
from fpl.laws.refutation.symbolic import Result, Symbolic, SymbolicEvaluator, Union

# A round's worth of steps of symbolic evaluation, and of Z3's own units. The clock is a backstop.
_STEPS, _UNITS, _SECONDS = 30_000, 400_000, 0.5
_MOST_FRAMES = 20_000
_LARGEST_SIZE = 400
_LARGEST_SHARE = 16  # of rounds, for one size


def solved(
    theory: Theory, formula: Term, variables: Sequence[Term], limits: Limits
) -> Iterator[Sequence[Value] | None]:
    """Cases in which it is false or has no value, and None for each round's worth of work."""
    size, share, debt = 2, 1, 0.0
    while size < _LARGEST_SIZE and share <= _LARGEST_SHARE:
        evaluator = SymbolicEvaluator(theory, _STEPS * share)
        unknowns, result = _evaluated(evaluator, formula, variables, size)
        debt += share - evaluator.work / _STEPS
        is_settled = result is not None
        for question in _questions(evaluator.circuit, result) if result else ():
            solver = z3.SimpleSolver()
            seconds = min(_SECONDS * share, limits.seconds_left())
            solver.set(rlimit=_UNITS * share, timeout=max(int(seconds * 1000), 1), ctrl_c=False)
            solver.from_string("\n".join([*evaluator.circuit.lines, f"(assert {text(question)})"]))
            start, answer = _units(solver), solver.check()
            debt += share if answer == z3.unknown else (_units(solver) - start) / _UNITS
            is_settled &= answer != z3.unknown
            if answer == z3.sat and None not in unknowns:
                pairs = zip(unknowns, variables, strict=True)
                yield [_value(solver.model(), evaluator, each, name.sort) for each, name in pairs]
        if not is_settled:
            share *= 2
        elif evaluator.is_whole:
            return
        else:
            size += (size + 1) // 2
        while debt >= 1:
            debt -= 1
            yield None


def _questions(circuit: Circuit, result: Result) -> list[Scalar]:
    """A lazy program may have a value where this one fails, so that is asked by itself."""
    is_false = result.value is not None and circuit.negation(result.value)
    questions = circuit.both(circuit.negation(result.fails), is_false), result.fails
    return [circuit.both(circuit.negation(result.is_cut), each) for each in questions if each]


def _units(solver: z3.Solver) -> int:
    return int(dict(iter(solver.statistics())).get("rlimit count", 0))


def _evaluated(
    evaluator: SymbolicEvaluator, formula: Term, variables: Sequence[Term], size: int
) -> tuple[list[Symbolic], Result | None]:
    """There is no result if it is too much work."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, _MOST_FRAMES))
    try:
        unknowns = [evaluator.unknown(each.sort, size) for each in variables]
        known = dict(zip(variables, map(Result, unknowns), strict=True))
        return unknowns, evaluator.evaluate(formula, known, 4 * size)
    except (OverflowError, RecursionError):
        evaluator.work = 0
        return [], None
    finally:
        sys.setrecursionlimit(usual)


def _value(model: z3.ModelRef, evaluator: SymbolicEvaluator, unknown: Symbolic, sort: LogicSort) -> Value:
    if terms.is_function(sort):
        table = Table(sort, 0, ())
        table.default = _value(model, evaluator, unknown.cases[None][1][0], sort.arguments[-1])
        return table
    if type(unknown) is Union:
        selectors = evaluator.selectors[unknown]
        chosen = next(each for test, each in selectors if test is True or _scalar(model, str(test)))
        fields = zip(unknown.cases[chosen][1], terms.field_sorts(chosen, sort), strict=True)
        return (chosen.rank, *(_value(model, evaluator, *each) for each in fields))
    return _scalar(model, unknown)


def _scalar(model: z3.ModelRef, name: str) -> Value:
    constant = {"B": z3.Bool, "I": z3.Int, "R": z3.Real}[name[0]](name, model.ctx)
    value = model.eval(constant, model_completion=True)
    if name[0] == "B":
        return z3.is_true(value)
    number = Fraction((value.approx(6) if z3.is_algebraic_value(value) else value).as_string())
    return number if name[0] == "R" else int(number)
