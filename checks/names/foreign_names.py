"""Names that people bring from Haskell, Prolog and Python, and what FPL has in their place."""

from fpl.checks.names.scope import Scope

FOREIGN_SORTS = {"INTEGER": "INT", "BOOLEAN": "BOOL", "STR": "STRING", "TEXT": "STRING", "TUPLE": "PAIR"}
_ADVICE = {
    "forall": "write `forall x (member(x, xs) -> p(x))`",
    "exists": "write `exists x (member(x, xs), p(x))`",
    **dict.fromkeys(("lambda", "fun", "fn"), "a function is written `x => x + 1`, or `(x, y) => x + y`"),
    **dict.fromkeys(("foldl", "foldl'", "fold_left", "reduce"), "`import lists` has `fold(f, start, xs)`"),
    "call": "a variable that holds a function is called as `f(x)`",
    "compose": "write `x => f(g(x))`",
    "flip": "write `(x, y) => f(y, x)`",
    **dict.fromkeys(("curry", "partial"), "to leave an argument for later, write `y => f(x, y)`"),
    "uncurry": "a function of a pair is written `((x, y)) => f(x, y)`",
    **dict.fromkeys(("id", "identity"), "write `x => x`"),
    "const": "write `_ => value`",
    **dict.fromkeys(("findall", "bagof", "setof"), "write `[term for goal]`"),
    **dict.fromkeys(("elem", "memberchk"), "`import lists` has `contains(list, x)`"),
    **dict.fromkeys(("get", "findWithDefault"), "`import maps` has `or_else(lookup(key, map), fallback)`"),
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
    "fromMaybe": "or_else", "is_alpha": "is_letter", "isalpha": "is_letter", "is_alnum": "is_alphanumeric",
    "isalnum": "is_alphanumeric", "is_alpha_num": "is_alphanumeric", "upper": "to_upper", "lower": "to_lower",
    "sum_list": "sum", "sumlist": "sum", "max_list": "maximum", "min_list": "minimum", "msort": "sort",
    "numlist": "range", "nth0": "nth", "index": "index_of", "elem_index": "index_of",
    "init": "drop_last", "remove": "without", "is_infix_of": "has_infix", "is_prefix_of": "starts_with",
    "items": "map_to_list", "to_list": "map_to_list", "from_list": "map_from_list", "dict": "map_from_list",
    "cat_maybes": "justs", "rjust": "pad_left", "ljust": "pad_right", "flatten": "concat",
    "maplist": "map", "fmap": "map", "include": "filter", "foldr": "fold_right", "scanl": "scan",
    "accumulate": "scan", "concat_map": "flat_map", "map2": "zip_with", "sort_on": "sort_by", "every": "all",
    "some": "any", "takewhile": "take_while", "dropwhile": "drop_while", "span": "take_while",
    "min_by": "minimum_by", "max_by": "maximum_by", "groupby": "group_by", "counter": "count_by",
    "insert_with": "update", "with_default": "or_else", "ceil": "ceiling", "float": "decimal",
    "to_float": "decimal", "from_integral": "decimal", "to_fixed": "show_fixed",
}  # fmt: skip
_OTHER_ARITIES = {
    ("max", 1): "for the greatest element of a list, `import lists` has `maximum`",
    ("min", 1): "for the least element of a list, `import lists` has `minimum`",
    ("range", 1): "write `range(0, n - 1)`: both ends are given, and included",
    ("append", 2): "`append` is a predicate; the function is `front ++ back`",
    ("round", 1): "write `round(x, 0)`; `floor` and `ceiling` give an `INT`",
    ("split", 1): "write `words(text)`, or `split(separator, text)`",
}


def sort_meant(name: str) -> str:
    """The sort that a name in lower case, such as `int` or `str`, is likely to stand for."""
    return FOREIGN_SORTS.get(name.upper(), name.upper())


def foreign_name_hint(name: str, scope: Scope) -> str | None:
    """What to write for an undeclared name, if it is a standard module's or another language's."""
    if qualified := scope.qualified(name, scope.symbols):
        return f"did you mean `{qualified}`?"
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


def arity_hint(name: str, count: int) -> str | None:
    """What to write for a standard function that has another number of arguments elsewhere."""
    return _OTHER_ARITIES.get((name, count))
