"""Conditions 4 and 5 (Bellia, Degano and Levi, section 2): at most one equation accepts any call.

4. If the input patterns of two equations unify, both equations have guards.
5. Those guards exclude each other: they make one call, and ask for outputs that do not unify.

Building a symbol's match tree sorts its equations into groups that no test tells apart. Only within a
group can the conditions be broken.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fpl.base.diagnostics import Diagnostic, Label, error, warning
from fpl.checks.conditions.congruence import solutions
from fpl.checks.conditions.witnesses import Evaluator, accepts, find_call
from fpl.checks.matching.boxes import Hulls
from fpl.checks.matching.comparisons import relates_unknowns
from fpl.checks.matching.sequentiality import match_tree
from fpl.core.flat.decision_tables import DecisionTable, members
from fpl.core.flat.graph import Node, reachable
from fpl.core.flat.match_trees import FlatEquation, MatchTree, Race, Row, subtrees
from fpl.core.flat.program import Definition, FlatModule

_LONGEST_SHORT_TABLE = 16
_FEW_ROWS = 8

# Each equation that is not shown to be disjoint from those above it, with the first such one found.
Clashes = dict[FlatEquation, FlatEquation]
# A definition with two of its equations, the upper one first, that break condition 4 or 5.
Clash = tuple[Definition, FlatEquation, FlatEquation]


def build_match_trees(module: FlatModule, diagnostics: list[Diagnostic]) -> tuple[FlatModule, list[Clash]]:
    """The pass. Clashes are returned, not reported: finding a call that shows one may need any definition."""
    definitions = [replace(each, equations=list(map(replace, each.equations))) for each in module.definitions]
    clashes = []
    for definition in definitions:
        if module.is_rewrite_system:
            diagnostics += _order_rules(definition)
        else:
            clashes += [(definition, upper, lower) for lower, upper in _build_tree(definition).items()]
    faulty = module.faulty | {definition.symbol for definition, _, _ in clashes}
    return module._replace(definitions=definitions, faulty=faulty), clashes


def _build_tree(definition: Definition) -> Clashes:
    """Give a definition its match tree, which can be trusted only if there are no clashes."""
    definition.tree, groups = _tree_and_groups(definition)
    clashes: Clashes = {}
    disjoint = set()
    for group in groups:
        for lower, uppers in _suspects(group):
            for upper in () if lower in clashes else uppers:
                if upper is not lower and (upper, lower) not in disjoint:
                    if next(solutions(definition.graph, upper.tests + lower.tests), None):
                        clashes[lower] = upper
                        break
                    disjoint.add((upper, lower))
    return clashes


def _tree_and_groups(definition: Definition) -> tuple[MatchTree, list[tuple[Row, ...]]]:
    """As `match_tree`, with the help of arithmetic where the guards have any."""
    unordered = [each for each in definition.equations if not each.source.otherwise]
    has_sums = len(unordered) > 1 and relates_unknowns(
        reachable(test.subject for each in unordered if each.source.guards for test in each.tests)
    )
    if has_sums and len(unordered) > _LONGEST_SHORT_TABLE:
        from fpl.checks.conditions.common_sums import respell

        respell(definition.graph, unordered)
    tree, groups = match_tree(definition.graph, definition.equations)
    if has_sums and (races := [each for each in subtrees(tree) if isinstance(each, Race)]):
        from fpl.checks.matching.linear_trees import without_races

        return without_races(definition, tree, races, groups)
    return tree, groups


def _suspects(group: Sequence[Row]) -> Iterator[tuple[FlatEquation, Iterable[FlatEquation]]]:
    """Each equation that must be disjoint from those above, with them, less many that plainly are."""
    lowers = [number for number, row in enumerate(group) if number and not row.equation.source.otherwise]
    hulls = Hulls(DecisionTable(row.tests for row in group)) if lowers and len(group) > _FEW_ROWS else None
    for number in lowers:
        uppers = members(hulls.meeting(number)) if hulls else range(number)
        yield group[number].equation, (group[each].equation for each in uppers)


def report_clash(
    definition: Definition, upper: FlatEquation, lower: FlatEquation, evaluate: Evaluator
) -> Diagnostic:
    def both_accept(arguments: list[Node]) -> bool:
        return all(accepts(each, definition.graph, arguments, evaluate) for each in (upper, lower))

    name = definition.symbol.name
    guarded = [bool(each.source.guards) for each in (upper, lower)]
    code = "condition-5" if all(guarded) else "condition-4"
    last_resort = "mark this equation `otherwise` (`f(x) = result, otherwise`), to be tried after those above"
    # Where reasoning on both equations loses its way, a small call for one of them may still do.
    leads = (upper.tests + lower.tests, upper.tests, lower.tests)
    if call := next(filter(None, (find_call(definition, each, both_accept) for each in leads)), None):
        message = f"two equations of `{name}` overlap: both accept {call}"
        label = "this equation accepts it too"
        hint = f"equations have no order: make their patterns or guards exclusive, or {last_resort}"
    elif guarded[0] != guarded[1]:
        bare = lower if guarded[0] else upper
        message = f"the patterns of two equations of `{name}` unify, and they cannot be shown to be disjoint"
        label = "the other equation"
        hint = (
            f"the equation on line {bare.source.span.line} has no guard: give it one that the other's guards"
            f" exclude, or make the patterns exclude each other, or {last_resort}"
        )
    elif any(guarded):
        message = f"the guards of two equations of `{name}` cannot be shown to be disjoint"
        label = "the other equation"
        hint = (
            "guards are disjoint if they make the same call with outputs that differ, as `p(x)` and"
            f" `not p(x)` do, or compare sums in ways that no numbers meet; write them so, or {last_resort}"
        )
    else:
        message = f"the patterns of two equations of `{name}` unify"
        label = "the other equation"
        hint = f"make the patterns exclude each other, or {last_resort}"
    return error(code, lower.source.span, message, Label(upper.source.span, label), hint=hint)


def _order_rules(definition: Definition) -> list[Diagnostic]:
    """Build the tree of a rewrite system's symbol, reading rules as `otherwise` until it is sequential."""
    warnings: list[Diagnostic] = []
    while True:
        clashes = _build_tree(definition)
        reason = "may overlap"
        if not clashes:
            races = [tree.rows for tree in subtrees(definition.tree) if isinstance(tree, Race)]
            clashes = {
                row.equation: rows[0].equation
                for rows in races
                for row in rows
                if row.equation is not rows[0].equation and not row.equation.source.otherwise
            }
            reason = "has no order of matching in common with"
        if not clashes:
            return warnings
        for lower, upper in clashes.items():
            lower.source = replace(lower.source, otherwise=True)
            message = f"this rule of `{definition.symbol.name}` is read as `otherwise`: it {reason} one above"
            hint = "it is tried once the rules above it are refuted"
            label = Label(upper.source.span, "the earlier rule")
            warnings.append(warning("otherwise", lower.source.span, message, label, hint=hint))
