"""What the checks say of overlaps and missing cases, against trying every small call."""

from random import Random

import pytest
from support import diagnose, load

from properties import seeds
from properties.generator import generate
from properties.outcomes import expectations, interpreted
from properties.small_symbols import accepting, shown_call, small_calls, small_symbol
from properties.trees import INT, Goal, Program, call, construct, literal, symbol_text, terms_text

DECLARATIONS = """\
data NAT = 0 | s(NAT)
data COLOUR = red | green | blue
data MAYBE(a) = just(a) | nothing
data BOX(a) = box(a, INT)
missing: INT -> a
missing(n) = missing(n), n div 0 == 0
"""
FIRST_EQUATION = DECLARATIONS.count("\n") + 2


def reports(symbol):
    """The overlap errors, and the warnings of missing cases."""
    found = [each for each in diagnose(DECLARATIONS + symbol_text(symbol)) if "`f`" in each.message]
    overlaps = [each for each in found if each.code in ("condition-4", "condition-5")]
    return overlaps, [each for each in found if each.code == "incomplete"]


def number_at(span):
    return span.source.text.count("\n", 0, span.start) + 1 - FIRST_EQUATION


def unshown_faults(symbol):
    """Asserts that the reports are true. Gives the faults that exist, but were not shown with a call."""
    overlaps, gaps = reports(symbol)
    overlapping, is_incomplete, unshown = set(), False, []
    for arguments in small_calls(symbol):
        numbers = accepting(symbol, arguments)
        is_incomplete |= not numbers
        overlapping |= {number for number in numbers[1:] if not symbol.equations[number].otherwise}
    assert overlapping <= {number_at(each.span) for each in overlaps}
    for report in overlaps:
        pair = {number_at(report.span), number_at(report.labels[0].span)}
        is_guarded = all(symbol.equations[number].guards for number in pair)
        assert report.code == ("condition-5" if is_guarded else "condition-4")
        if arguments := shown_call(symbol, report.message):
            assert pair <= set(accepting(symbol, arguments)), report.message
        elif any(pair <= set(accepting(symbol, each)) for each in small_calls(symbol)):
            unshown.append(report.message)
    for report in gaps:
        assert not accepting(symbol, shown_call(symbol, report.message)), report.message
    return unshown + ["a missing case"] * (is_incomplete and not gaps and not overlaps)


@pytest.mark.parametrize("batch", seeds(3))
def test_reports_are_true_and_nearly_always_show_a_call(batch):
    unshown = {seed: unshown_faults(small_symbol(seed)) for seed in range(40 * batch, 40 * batch + 40)}
    assert sum(map(bool, unshown.values())) <= 2, unshown


def spoiled(term, random):
    """The data term, with some of its parts failing."""
    if random.random() < 0.2:
        return call("missing", literal(1))
    if term.kind == "constructor":
        return construct(term.head, *(spoiled(each, random) for each in term.arguments))
    return term


@pytest.mark.parametrize("seed", seeds(40))
def test_the_match_tree_chooses_as_the_equations_do(seed):
    symbol, random = small_symbol(seed), Random(seed)
    for report in reports(symbol)[0]:
        symbol.equations[number_at(report.span)] = None
    symbol.equations = [each for each in symbol.equations if each]
    loaded = load(DECLARATIONS + symbol_text(symbol))
    calls = small_calls(symbol, 20)
    calls += [[spoiled(each, random) for each in arguments] for arguments in calls]
    program = Program([symbol], [Goal({None: INT}, call("f", *arguments)) for arguments in calls])
    for goal, allowed in expectations(program):
        assert interpreted(loaded, goal, True) in allowed, terms_text(goal.term.arguments)


@pytest.mark.parametrize("seed", seeds(5))
def test_the_leaves_of_a_decision_tree_are_disjoint_and_sequential(seed):
    program = generate(seed)
    plain = {f"`{symbol.name}`" for symbol in program.symbols if symbol.is_plain}
    for report in diagnose(program.text):
        assert report.severity != "error", report
        assert report.code != "non-sequential" or report.message.split()[0] not in plain, report


@pytest.mark.parametrize(
    "left_parts",
    [
        ["f(x, y), x < y", "f(x, y), x >= y"],
        ["f(x, y), x < y", "f(x, y), y <= x"],
        ["f(x, y), x < y", "f(a, b), b == a", "f(y, x), y > x"],
        ["f(x, _), p(x)", "f(y, _), not p(y)"],
        ["f(0, _)", "f(n, _), n > 0"],
        ["f(n, _), n < 0", "f(n, _), n > 10"],
        ["f(n, _), n < 0", "f(0, _)", "f(n, _), 0 < n, n <= 10", "f(n, _), n > 10"],
    ],
)
def test_the_disjoint_forms_of_the_reference_are_accepted_and_sequential(left_parts):
    equations = [each.replace(")", ") = 0", 1) for each in left_parts]
    text = "\n".join(["p: INT -> BOOL", "p(n) = n mod 2 == 0", "f: INT x INT -> INT", *equations])
    assert {each.code for each in diagnose(text)} <= {"incomplete"}
