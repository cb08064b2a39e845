"""What was found out about a law, as text."""

import re
import shlex
from collections.abc import Iterator

from fpl.base.diagnostics import counted
from fpl.base.errors import CheckError, EvalError, LimitError
from fpl.core.builtins import FALSE, is_function
from fpl.core.flat.graph import Node
from fpl.core.flat.program import Goal, Output
from fpl.core.sorted.terms import FirstOrder, SortedTerm, free_occurrences
from fpl.core.sorts import AnySort
from fpl.interpreter.answers import answer_text
from fpl.interpreter.closures import Value, case_of
from fpl.interpreter.eval import Machine
from fpl.laws.source_text import texts_of
from fpl.laws.tester import STEPS_PER_CASE, Findings, Tester, Trial, Verdict

_WIDEST_SIDE = 400
_OPERATION = re.compile(r"-|\d+ / ")  # a number that is written with an operator
# Space and comments, or else a name or quotation, within which `%`, `'` and space mean something else.
_SPACE = re.compile(r"""((?:\s|%.*)+)|\w[\w']*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")


def is_wrong(found: Findings) -> bool:
    """Whether the law is false, fails, or says nothing about any case that could be tried."""
    counts = found.counts
    is_vacuous = counts[Verdict.EXCLUDED] == counts.total()
    return bool(counts[Verdict.FALSE] or counts[Verdict.FAILED] or is_vacuous)


def report_lines(tester: Tester, seed: int) -> Iterator[str]:
    found, law = tester.findings, tester.law
    heading = f"{law.span.source.name}:{law.span.line}: {law.name}:"
    if found.obstacle:
        yield f"{heading} not tried: {found.obstacle}"
        return
    yield f"{heading} {_summary(found)} ({_extent(found, seed)})"
    for verdict, what in (
        (Verdict.FALSE, "counter-example"),
        (Verdict.FAILED, "case that fails"),
        (Verdict.UNFINISHED, "case that ran out of steps"),
    ):
        if trial := found.examples.get(verdict):
            kind = "shrunk" if verdict is not Verdict.UNFINISHED else "random"
            if law.variables:
                yield f"  a {kind if trial.is_shrunk else 'smallest'} {what}:"
            yield from (f"    {line}" for line in case_lines(tester, trial))


def _summary(found: Findings) -> str:
    counts, total = found.counts, found.counts.total()
    tried = counted(total, "case")
    if counts[Verdict.EXCLUDED] == total:
        return f"UNTESTED: the premise was never true in {tried}"
    if counts[Verdict.FALSE]:
        parts = [f"BROKEN after {tried}"]
    elif counts[Verdict.FAILED]:
        parts = [f"FAILS in {tried} tried"]
    else:
        parts = [f"{'UNDECIDED' if found.has_reached_limit else 'no counter-example'} in {tried}"]
    for verdict, what in (
        (Verdict.EXCLUDED, "did not meet the premise"),
        (Verdict.FAILED, "failed"),
        (Verdict.UNFINISHED, "ran out of steps"),
    ):
        if counts[verdict]:
            parts.append(f"{counts[verdict]} {what}")
    return ", ".join(parts)


def _extent(found: Findings, seed: int) -> str:
    if found.is_exhaustive:
        return "there are no other finite values"
    at_random = found.counts.total() - found.in_order
    return f"{found.in_order} smallest, {at_random} random, seed {seed}" if at_random else "smallest first"


def case_lines(tester: Tester, trial: Trial) -> Iterator[str]:
    law = tester.law
    values = texts_of(trial.sample, tester.loaded.scope.symbols.meanings)
    texts = {variable.name: text for variable, text in zip(law.variables, values, strict=True)}
    yield from (f"{name} = {text}" for name, text in texts.items())
    goal = _instance(law.premise if law.premise and trial.is_in_premise else law.claim, texts)
    if trial.verdict is Verdict.FALSE:
        for label, side in zip(("left: ", "right:"), tester.sides, strict=False):
            node, (sort,) = side.equations[0].result, side.symbol.outputs
            pieces = _pieces(tester, node, sort, tester.call(side, trial.sample), tester.machine())
            yield f"{label} {_cut(pieces)}"
    else:
        yield f"{'in the premise: ' * trial.is_in_premise}{trial.reason}"
    if _reads_back(tester, goal, trial):
        limit = ""
        if trial.verdict is Verdict.UNFINISHED:
            limit = f" --max-steps {tester.limits.steps or STEPS_PER_CASE} --timeout 10"
        yield f"fpl eval {shlex.quote(law.span.source.name)} {_shell_word(goal)}{limit}"
    else:
        yield "no goal can say this: here these values' names or numerals mean something else"


def _pieces(tester: Tester, node: Node, sort: AnySort, value: Value, machine: Machine) -> Iterator[str]:
    goal = Goal((), (Output(None, node, sort),), {}, {}, tester.law.span)
    return answer_text(goal, [value], machine, False)


def _cut(pieces: Iterator[str]) -> str:
    """Past their first difference, the sides of an `==` may fail or have no end."""
    text = ""
    try:
        for piece in pieces:
            text += piece
            if len(text) > _WIDEST_SIDE:
                return text[:_WIDEST_SIDE] + "..."
    except (EvalError, LimitError) as fault:
        return f"{text}... ({fault})"
    return text.rstrip("\n")


def _instance(term: SortedTerm, texts: dict[str, str]) -> str:
    """The term as it was written, on one line, with values in place of variables."""
    source, position, end = term.span
    pieces: list[str] = []
    for each in free_occurrences([term]):
        text = texts[each.variable.name]
        needs_brackets = is_function(each.sort) or _OPERATION.match(text) or each.span.text[0] == "("
        pieces += source.text[position : each.span.start], f"({text})" if needs_brackets else text
        position = each.span.end
    goal = _SPACE.sub(lambda each: " " if each[1] else each[0], "".join(pieces) + source.text[position:end])
    if isinstance(term, FirstOrder) and term.operator == "exists" and term.variables[0].name == "_":
        term = term.parts[0]
    is_bare_goal = isinstance(term, FirstOrder) and term.operator in (",", ";", "=")
    return f"not (not ({goal}))" if is_bare_goal else goal


def _reads_back(tester: Tester, text: str, trial: Trial) -> bool:
    """A constructor may be hidden in this file, and a numeral alone is an `INT`. So the goal is tried."""
    try:
        goal = tester.loaded.goal(text)
        if trial.verdict is Verdict.UNFINISHED:
            return True
        (term,) = tester.loaded.linker.goal_terms(goal)
        return case_of(tester.machine().evaluate(term)) is FALSE and trial.verdict is Verdict.FALSE
    except CheckError:
        return False
    except EvalError:
        return trial.verdict is Verdict.FAILED
    except LimitError:  # the same work fitted in the limit a moment ago
        return True


def _shell_word(text: str) -> str:
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\]|!(?!=)', text) else shlex.quote(text)
