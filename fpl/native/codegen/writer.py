"""Adds statements to a routine, in the form that its scope allows: a speculative one never collects."""

from collections.abc import Iterator
from contextlib import contextmanager

from fpl.native.codegen.scope import Scope
from fpl.native.codegen.statements import Abandon, Assign, Escape, Invoke, Leave, Repeat, call_text
from fpl.native.optimise.numerals import Run


class Writer:
    """The state of the routine that is being written."""

    def __init__(self) -> None:
        self.routine_name = ""
        self.variable_count = self.steps = self.depth = 0

    def leave_with(self, variable: str, scope: Scope) -> None:
        if scope.speculative:
            value = variable if variable in scope.evaluated else f"early_value({variable})"
        else:
            value = f"checked({variable})" if scope.has_allocated else variable
            value = value if variable in scope.evaluated else f"evaluated_last({value})"
        scope.block.append(Leave(f"return {value};"))

    def jump(self, name: str, arguments: list[str], scope: Scope) -> None:
        if scope.has_allocated and not scope.speculative:
            scope.block.append(Invoke(None, "collect()", "heap_is_full()"))
        is_loop = name == self.routine_name
        scope.block.append(Repeat(arguments) if is_loop else Leave(f"return {call_text(name, arguments)};"))

    def invoke(self, name: str, arguments: list[str], scope: Scope) -> str:
        if scope.speculative:
            return self.early_result(call_text(name, arguments), scope)
        result = self.fresh()
        scope.block.append(Invoke(result, call_text(name, arguments), of_program=True))
        return self.evaluated(result, scope)

    def early_result(self, call: str, scope: Scope) -> str:
        result = self.assign(call, scope)
        scope.block.append(Escape(f"{result} == HOLE", Abandon()))
        return self.evaluated(result, scope)

    def add_run(self, run: Run, name: str, arguments: list[str], scope: Scope) -> str:
        """Tries the end of the run first. If that is no count, the successors are made one by one."""
        length = self.assign(run.length(arguments), scope)
        end = self.assign(call_text(name, run.after(length, arguments)), scope)
        stepwise = f"{length} ? {call_text(name, arguments)} : {end}"
        return self.early_result(f"is_count({end}) ? {end} + {length} : {stepwise}", scope)

    def unless(self, is_hard: str, result: str, call: str, scope: Scope) -> None:
        """Where `result` may be wrong, a call that evaluates puts it right."""
        scope.block.append(Escape(is_hard, Abandon()) if scope.speculative else Invoke(result, call, is_hard))

    def allocate(self, value: str, scope: Scope) -> str:
        scope.has_allocated = True
        return self.assign(value, scope)

    def assign(self, value: str, scope: Scope) -> str:
        scope.block.append(Assign(variable := self.fresh(), value))
        return variable

    def evaluated(self, variable: str, scope: Scope) -> str:
        scope.evaluated.add(variable)
        return variable

    def fresh(self) -> str:
        self.variable_count += 1
        return f"v{self.variable_count - 1}"

    @contextmanager
    def step(self) -> Iterator[None]:
        self.steps += 1
        self.depth += 1
        yield
        self.depth -= 1
