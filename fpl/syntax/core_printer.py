"""The core as text for people: each symbol's flat equations, then its match tree. It does not read back."""

from collections import Counter
from collections.abc import Iterable, Iterator

from fpl.core.builtins import Primitive
from fpl.core.flat.graph import Argument, Case, Expect, Node, Select, reachable
from fpl.core.flat.match_trees import (
    Accept,
    FlatEquation,
    MatchTree,
    Race,
    Refuse,
    Scan,
    Switch,
    Test,
    subtrees,
)
from fpl.core.flat.program import Definition
from fpl.core.literals import literal_text
from fpl.core.notation import data_text, signature_text
from fpl.core.sorts import Constructor, Function

_DEEPEST_INDENT = 30


def core_text(definitions: Iterable[Definition]) -> str:
    return "\n".join("".join(line + "\n" for line in _Printer(each).lines()) for each in definitions)


def _case_text(case: Case) -> str:
    if isinstance(case, Constructor) and case.code:
        return f"closure of {case.code.name}"
    return case.name if isinstance(case, Constructor) else literal_text(case)


class _Printer:
    """Arguments are `a1`, `a2`, and so on. Every other node is named where it is first needed."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.names = {node: f"a{number}" for number, node in enumerate(definition.arguments, 1)}
        self.count = 0

    def lines(self) -> Iterator[str]:
        symbol, tree = self.definition.symbol, self.definition.tree
        yield signature_text(symbol.name, symbol.inputs, symbol.outputs)
        roots = list(self.definition.roots())
        for each in subtrees(tree):
            if isinstance(each, Switch):
                roots.append(each.subject)
            elif isinstance(each, Race):
                roots += [test.subject for row in each.rows for test in row.tests]
        for node in reachable(roots):
            if not node.is_data and not isinstance(node.operation, Argument):
                self.count += 1
                self.names[node] = f"n{self.count}"
                yield f"  {self.names[node]} = {self.invocation(node)}"
        for equation in self.definition.equations:
            yield f"  {self.label(equation)}, line {equation.source.span.line}: {self.equation(equation)}"
        yield from self.tree(tree)

    def name(self, node: Node) -> str:
        if isinstance(closure := node.operation, Constructor) and closure.code and not node.operands:
            return _case_text(closure)
        return self.names.get(node) or data_text(node, width=2000)

    def label(self, equation: FlatEquation) -> str:
        return f"equation {equation.position + 1}"

    def invocation(self, node: Node) -> str:
        operands = [self.name(each) for each in node.operands]
        match node.operation:
            case Select(constructor, position):
                return f"field {position + 1} of {operands[0]} as {_case_text(constructor)}"
            case Expect(case):
                return f"{operands[1]} if {operands[0]} is {_case_text(case)}"
            case Constructor(code=Function(name)) if operands:
                return f"closure of {name} with {', '.join(operands)}"
            case Constructor(name) | Function(name) | Primitive(name) if operands:
                return f"{name}({', '.join(operands)})"
            case Function(name) | Constructor(name):
                return name
        return self.name(node)

    def tests(self, tests: Iterable[Test]) -> list[str]:
        texts = []
        for subject, cases, negated, _ in tests:
            listed = " or ".join(sorted(map(_case_text, cases)))
            verdict = f"{'not ' * negated}{listed}" if cases else "evaluated" if negated else "impossible"
            texts.append(f"{self.name(subject)} is {verdict}")
        return texts

    def equation(self, equation: FlatEquation) -> str:
        conditions = ["otherwise"] * equation.source.otherwise + self.tests(equation.tests)
        return f"{', '.join(conditions) or 'always'} -> {self.name(equation.result)}"

    def tree(self, root: MatchTree) -> Iterator[str]:
        switches = [each for each in subtrees(root) if isinstance(each, Switch)]
        parents = Counter(below for each in switches for below in (*each.branches.values(), each.default))
        labels: dict[MatchTree, int] = {}
        pending: list[tuple[int, str, MatchTree]] = [(1, "", root)]
        while pending:
            depth, prefix, tree = pending.pop()
            prefix = "  " * min(depth, _DEEPEST_INDENT) + prefix
            match tree:
                case Accept(equation):
                    yield prefix + self.label(equation)
                case Refuse():
                    yield prefix + "fail"
                case Race(rows):
                    entries = (
                        f"{self.label(row.equation)} ({', '.join(self.tests(row.tests))})" for row in rows
                    )
                    yield f"{prefix}in fair turns: {', '.join(entries)}"
                case Scan(rows=rows):
                    yield f"{prefix}by table: the first that holds, from {self.label(rows[0].equation)} on"
                case Switch() if tree in labels:
                    yield f"{prefix}as at #{labels[tree]}"
                case Switch(subject, branches, default):
                    label = f" #{labels.setdefault(tree, len(labels) + 1)}" if parents[tree] > 1 else ""
                    yield f"{prefix}match {self.name(subject)}{label}"
                    below = [(depth + 1, f"{_case_text(case)}: ", each) for case, each in branches.items()]
                    pending += reversed(below + ([(depth + 1, "_: ", default)] if default else []))
