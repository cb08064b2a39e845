"""Which routines a procedure gets, and how each kind of them starts."""

from collections.abc import Sequence

from fpl.native.codegen.generate import Generator
from fpl.native.codegen.scope import Closure, Scope
from fpl.native.codegen.spelling import Spelling
from fpl.native.codegen.statements import Abandon, Escape, Kind, Leave, Routine
from fpl.native.codegen.unboxed import flag, passing_on, unboxed_functions
from fpl.native.optimise.early import Eagerness
from fpl.native.optimise.expressions import Procedure
from fpl.native.optimise.strictness import Strictness


def routines_of(
    procedures: Sequence[Procedure], strictness: Strictness, spell: Spelling, is_hot: bool, is_compact: bool
) -> list[list[Routine]]:
    """For each procedure its own routine first. Only hot code has early and unboxed ones."""
    hot = procedures if is_hot else ()
    eagerness, unboxed = Eagerness(hot), unboxed_functions(hot)
    generators = {
        each.symbol: Generator(each, strictness, eagerness, spell, is_compact) for each in procedures
    }
    for symbol, generator in generators.items():
        _write(generator, Kind.CALLED, passes_on=symbol in unboxed and bool(generator.procedure.callees()))
        if symbol in unboxed:
            _write(generator, Kind.UNBOXED)
    while eagerness.wanted:
        _write(generators[eagerness.wanted.pop()], Kind.EARLY)
    return [list(generator.made.values()) for generator in generators.values()]


def _write(generator: Generator, kind: Kind, passes_on: bool = False) -> None:
    """The procedure's routine of this kind, then those of its thunks and of the parts set apart."""
    procedure = generator.procedure
    arguments, bits = procedure.pool.arguments, generator.strictness[procedure.symbol]
    strict = frozenset(each for place, each in enumerate(arguments) if bits >> place & 1)
    generator.routine_for(Closure(procedure.body, tuple(arguments), strict, frozenset()), kind)
    while generator.pending:
        closure, routine = generator.pending.pop()
        scope = generator.start(closure, routine)
        is_whole = closure.body is procedure.body
        if is_whole and procedure.is_kept:
            _keep(generator, routine, scope)
            continue
        if routine.kind is Kind.EARLY:
            scope.speculative = True
            scope.block.append(Escape("is_out_of_fuel()", Abandon()))
        elif routine.kind is Kind.UNBOXED:
            scope.speculative = scope.is_unboxed = True
            scope.evaluated.update(routine.parameters)
        elif is_whole and passes_on:
            _pass_on(generator, routine, scope)
        generator.deliver(closure.body, scope)


def _pass_on(generator: Generator, routine: Routine, scope: Scope) -> None:
    name, result = generator.spell.unboxed(generator.procedure.symbol), generator.fresh()
    routine.statics.append(f"static bool {flag(name)};")
    is_done = passing_on(generator.procedure, name, routine.parameters, result)
    scope.block.append(Escape(is_done, Leave(f"return {result};"), result))


def _keep(generator: Generator, routine: Routine, scope: Scope) -> None:
    """The early routine of a kept constant has a value only if an earlier call left one."""
    kept = generator.spell.kept(generator.procedure.symbol)
    recall = Leave(f"return recall(&{kept});")
    if routine.kind is Kind.EARLY:
        return scope.block.append(recall)
    routine.statics.append(f"static Kept {kept} = NOT_KEPT;")
    scope.block.append(Escape(f"is_known(&{kept})", recall))
    scope.needed |= generator.needs[scope.goal]
    value = generator.strict(scope.goal, scope)
    scope.block.append(Leave(f"return keep(&{kept}, checked({value}));"))
