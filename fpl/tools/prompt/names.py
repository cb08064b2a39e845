"""What the prompt can say about the names of a session: which there are, their sorts, their text."""

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError
from fpl.core.clauses import ClauseProgram
from fpl.core.notation import applied, declaration_text, sort_text
from fpl.core.sorts import Constructor, Function, Predicate, Sort
from fpl.pipeline.loaded import Extension
from fpl.syntax.operators import KEYWORDS
from fpl.tools.prompt.session import Session


def names(session: Session) -> dict[str, str]:
    """Each word that can be typed, with a few words on it."""
    if session.clauses is None:
        scope = session.state.loaded.scope
        return {
            **dict.fromkeys(KEYWORDS, "keyword"),
            **{key.split()[-1]: "sort" for key in scope.sorts.meanings},
            **{each.name: declaration_text(each) for each in scope.symbols.meanings.values()},
        }
    from fpl.prolog.programs import LoadedClauses
    from fpl.prolog.solver.builtins import DETERMINISTIC, ENUMERATING

    if not isinstance(session.clauses, LoadedClauses):
        return dict.fromkeys(session.clauses.program.types, "")
    known = [*DETERMINISTIC, *ENUMERATING, *session.clauses.library.predicates]
    return {name: f"{name}/{arity}" for name, arity in [*known, *session.clauses.program.predicates]}


def own_signatures(session: Session) -> list[str]:
    if session.clauses is None:
        symbols = session.state.loaded.scope.symbols
        return [declaration_text(each) for key, each in symbols.meanings.items() if symbols.is_own(key)]
    program = session.clauses.program
    return list(map(str, program.predicates if isinstance(program, ClauseProgram) else program.types))


def typed_text(session: Session) -> list[str]:
    """The typed definitions as they would stand in a file."""
    lines = []
    for each in session.state.typed:
        if each in session.state.aside:
            lines += [f"% set aside: {line}" for line in each.span.text.split("\n")]
        elif each.part == "clauses":
            lines.append(each.span.text + ".")
        else:
            lines.append(each.span.text + "  % no equations yet" * (each in session.state.waiting))
    return lines


def definition_text(session: Session, name: str) -> list[str]:
    """A name's declaration and its equations or clauses, wherever they were written."""
    if session.clauses is not None:
        program = session.clauses.program
        if not isinstance(program, ClauseProgram):
            raise FplError("`:list` does not apply to λProlog")
        if not (found := [each for each in program.predicates if name in (each.name, str(each))]):
            raise _unknown(session, name)
        return [each.span.text + "." for key in found for each in program.predicates[key] if each.span]
    loaded = session.state.loaded
    symbol = loaded.scope.symbols.meanings.get(name)
    if isinstance(symbol, Constructor):
        return [_data_text(symbol.result)]
    if isinstance(symbol, Function):
        equations = loaded.program.definitions[symbol].equations
        return [declaration_text(symbol), *(each.source.span.text for each in equations)]
    if isinstance(symbol, Predicate):
        vocabulary = Extension(loaded).compiler.vocabulary
        clauses = vocabulary.program.predicates.get(vocabulary.indicator(symbol), [])
        return [declaration_text(symbol), *(each.span.text + "." for each in clauses if each.span)]
    if symbol:
        return [f"{declaration_text(symbol)}  % built in"]
    if sort := loaded.scope.sorts.meanings.get(name):
        return [_data_text(sort)]
    raise _unknown(session, name)


def _data_text(sort: Sort) -> str:
    if sort.family.span is None:
        return f"% {sort_text(sort)} is built in"
    cases = (applied(each.name, list(map(sort_text, each.inputs))) for each in sort.family.constructors)
    return f"data {sort_text(sort)} = {' | '.join(map(''.join, cases))}"


def _unknown(session: Session, name: str) -> FplError:
    near = closest(name, names(session))
    return FplError(f"`{name}` is not defined" + (f"; did you mean `{near}`?" if near else ""))
