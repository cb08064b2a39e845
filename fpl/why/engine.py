"""The questions that an explanation puts to the interpreter."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fpl.base.folding import fold
from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.builtins import CONS, TRUE
from fpl.core.clauses import Compound, Term, Variable, arguments_of
from fpl.core.flat.graph import Argument, Graph, Node, Select, reachable
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.interpreter.eval import Machine
from fpl.interpreter.externs import Extern
from fpl.interpreter.linker import Linker
from fpl.interpreter.rows import key_of
from fpl.lower.predicates.procedures import Procedure
from fpl.lower.predicates.vocabulary import Answers
from fpl.pipeline.loaded import Extension
from fpl.pipeline.loading import LIBRARY
from fpl.why.values import seen

Bindings = dict[Variable, Any]
_STEPS_PER_LOOK = 2048


class Template(NamedTuple):
    """A clause's term as flat nodes. `steps` are those that must be made, operands first."""

    root: Node
    variables: dict[Node, Variable]
    places: dict[Node, Span]
    steps: list[Node]


def is_in_library(span: Span) -> bool:
    return Path(span.source.name).parent == LIBRARY


def _once(extern: Extern, results: dict[Hashable, Any], inputs: list[Any]) -> Any:
    if (key := tuple(map(key_of, inputs))) not in results:
        results[key] = extern(inputs)
    return results[key]


class Engine:
    """One run, with the present facts and the externs of `host`. An extern is asked each question once."""

    def __init__(self, extension: Extension, host: Linker, limits: Limits) -> None:
        self.extension, self.compiler = extension, extension.compiler
        self.vocabulary = self.compiler.vocabulary
        self.machine = Machine(limits)
        self.machine.constants.store.facts = host.facts.now
        base = Linker(extension.loaded.program)
        base.facts = host.facts
        base.externs.update((symbol, partial(_once, each, {})) for symbol, each in host.externs.items())
        self._linker = base.extended(extension.program)
        self.steps = 0
        self._functions: dict[Procedure, Function] = {}
        self._procedures: dict[Function, Procedure] = {}
        self._templates: dict[Term, Template] = {}
        self._data: dict[Node, Any] = {}

    @property
    def linker(self) -> Linker:
        """For all the modes that have been asked for."""
        if len(self._linker.program.definitions) != len(self.extension.program.definitions):
            self._linker = Linker(self.extension.program, self._linker)
        return self._linker

    def tick(self) -> None:
        """A step of the explanation's own, which the limits of time and memory hold for too."""
        self.steps += 1
        if self.steps % _STEPS_PER_LOOK == 0:
            self.machine.checkpoint()

    def procedure_of(self, function: Function) -> Procedure | None:
        """The one that a generated function stands for."""
        if len(known := self.compiler.functions.known) != len(self._procedures):
            self._procedures = {each: procedure for (procedure, _), each in known.items()}
        return self._procedures.get(function)

    def answers(self, procedure: Procedure, inputs: Sequence[Any]) -> Iterator[Sequence[Any]]:
        """The outputs of each answer of a predicate's procedure, as they are asked for."""
        if procedure not in self._functions:
            assert procedure.predicate
            (self._functions[procedure],) = self.extension.modes([(procedure.predicate, procedure.mode)])
        function, evaluate = self._functions[procedure], self.machine.evaluate
        value, count = evaluate([self.linker.root(function), *inputs]), procedure.output_count
        if function.bundle:
            yield value[1:]
        elif not count:
            yield from [()] * (value[0] is TRUE)
        while value[0] is CONS:
            self.tick()
            yield value[1:2] if count == 1 else evaluate(value[1])[1:]
            value = evaluate(value[2])

    def holds(self, procedure: Procedure, inputs: Sequence[Any]) -> bool:
        return next(self.answers(procedure, inputs), None) is not None

    # Terms

    def made(self, node: Node, operands: list[Any], places: dict[Node, Span]) -> Any:
        """A value, or a closure that nothing has evaluated."""
        operation = node.operation
        if node.is_data:
            if node not in self._data:
                (self._data[node],) = self.linker.terms([node], {})
            return self._data[node]
        if isinstance(operation, Constructor):
            return (operation, *operands)
        if isinstance(operation, Select):
            whole = seen(operands[0])
            if type(whole) is tuple and whole[0] is operation.constructor:
                return whole[operation.position + 1]
        return [self.linker.first_step(node, [places]), *operands]

    def term(self, term: Term, bindings: Mapping[Variable, Any]) -> Any:
        if type(term) is Variable:
            return bindings[term]
        if type(term) is int:
            return term
        root, variables, places, steps = self.template(term)
        terms = {node: bindings[each] for node, each in variables.items()}
        for node in steps:
            terms[node] = self.made(node, [terms.get(each) for each in node.operands], places)
        return terms[root]

    def template(self, term: Term) -> Template:
        if term not in self._templates:
            graph = Graph()
            nodes: dict[Variable, Node] = {}
            places: dict[Node, Span] = {}

            def combine(part: Term, operands: list[Node]) -> Node:
                if isinstance(part, Variable):
                    return nodes.setdefault(part, graph.node(Argument(len(nodes))))
                if not isinstance(part, Compound):
                    return graph.node(int(part))
                meaning = self.vocabulary.meanings[part.name]
                if isinstance(meaning, Predicate | Answers):
                    meaning = self.extension.function(meaning)
                node = graph.applied(meaning, *operands)
                if part.span:
                    places.setdefault(node, part.span)
                return node

            root = fold(term, arguments_of, combine)
            variables = {node: each for each, node in nodes.items()}
            self._templates[term] = Template(root, variables, places, nodes_to_make(root, variables))
        return self._templates[term]

    def fitted(self, patterns: Sequence[Term], terms: Sequence[Any], bindings: Bindings) -> Bindings | None:
        """The bindings with those of linear patterns added, if the terms fit them."""
        pending = list(zip(patterns, terms, strict=True))[::-1]
        bindings = dict(bindings)
        while pending:
            pattern, term = pending.pop()
            if isinstance(pattern, Variable):
                bindings[pattern] = term
                continue
            value = self.machine.evaluate(term)
            wanted = self.vocabulary.meanings[pattern.name] if isinstance(pattern, Compound) else pattern
            if (value[0] if type(value) is tuple else value) != wanted:
                return None
            if type(value) is tuple:
                pending += zip(arguments_of(pattern)[::-1], value[:0:-1], strict=True)
        return bindings


def nodes_to_make(root: Node, known: Mapping[Node, object]) -> list[Node]:
    """Operands first. Data is made whole, so its parts are left out."""
    nodes = [root] if root.is_data and root not in known else reachable([root], known)
    read = {root, *(each for node in nodes if not node.is_data for each in node.operands)}
    return [each for each in nodes if each in read]
