"""Names that people bring from Haskell, Prolog and Python, and what FPL has in their place."""

from fpl.checks.scope import Scope

_FIRST_ORDER = "functions are not values"
_ADVICE = {
    **dict.fromkeys(("map", "maplist"), f"{_FIRST_ORDER}: write `[f(x) for member(x, xs)]`"),
    **dict.fromkeys(("filter", "include"), f"{_FIRST_ORDER}: write `[x for member(x, xs), p(x)]`"),
    **dict.fromkeys(
        ("foldl", "foldr", "reduce"), f"{_FIRST_ORDER}: write an equation for `[]` and one for `[x | xs]`"
    ),
    **dict.fromkeys(("all", "forall"), "write `forall x (member(x, xs) -> p(x))`"),
    **dict.fromkeys(("any", "exists"), "write `exists x (member(x, xs), p(x))`"),
    "findall": "write `[term for goal]`",
    **dict.fromkeys(("show", "str"), "`import strings` has `show_int`; other sorts need their own function"),
    **dict.fromkeys(("print", "write"), "there is no output: `fpl eval` prints the value of its goal"),
    **dict.fromkeys(
        ("error", "raise", "throw", "undefined"),
        "leave the case out, so that the call fails, or give a `MAYBE`",
    ),
}
_RENAMED = {
    "len": "length", "null": "is_empty", "elem": "contains", "sorted": "sort", "reversed": "reverse",
    "nub": "distinct", "fst": "first", "snd": "second", "pow": "power", "sqrt": "square_root",
    "int": "parse_int", "read": "parse_int", "strip": "trim", "intercalate": "join", "none": "nothing",
    "fromMaybe": "or_else",
}  # fmt: skip


def habit_hint(name: str, scope: Scope) -> str | None:
    """What to write for an undeclared name, if it is a standard module's or another language's."""
    if module := scope.module_with(name):
        return f"`import {module}` has it; or declare your own"
    if name in _ADVICE:
        return f"{_ADVICE[name]}; or declare your own `{name}`"
    snake_case = "".join(f"_{each.lower()}" if each.isupper() else each for each in name).lstrip("_")
    ours = _RENAMED.get(name) or _RENAMED.get(snake_case, snake_case)
    if ours != name and ours in scope.symbols.meanings:
        return f"did you mean `{ours}`?"
    if ours != name and (module := scope.module_with(ours)):
        return f"did you mean `{ours}`, from `import {module}`?"
    return None
