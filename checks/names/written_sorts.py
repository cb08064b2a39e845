"""What the sorts in a module's declarations stand for. An alias is replaced by its meaning."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.checks.names.foreign_names import FOREIGN_SORTS, sort_meant
from fpl.checks.names.scope import NamedSort, Scope, sort_key
from fpl.core.builtins import TUPLES, function_sort
from fpl.core.sorts import ARROW, UNSORTED, AnySort, Sort, SortVariable, substitute
from fpl.core.surface.modules import AliasDeclaration, SortTerm

# Aliases can double a sort at each line, and walks over a declared sort recurse.
_LARGEST_ALIAS = 200


def is_sort_variable(sort: SortTerm) -> bool:
    return sort.name[0].islower() and "." not in sort.name


class SortReader:
    def __init__(self, scope: Scope, report: Callable[[Diagnostic], None]) -> None:
        self.scope = scope
        self.report = report

    def find(self, sort: SortTerm) -> NamedSort | None:
        return self.scope.sorts.meanings.get(sort_key(sort.name, len(sort.arguments)))

    def define_aliases(self, aliases: dict[str, AliasDeclaration]) -> None:
        """They are in the scope under these keys, as `UNSORTED`. Each is read after those that it names."""
        waiting = dict(aliases)
        while waiting:
            path = dict([waiting.popitem()])
            while path:
                key, alias = next(reversed(path.items()))
                named = {sort_key(each.name, len(each.arguments)) for each in self._parts(alias.meaning)}
                if first := min(named & waiting.keys(), default=None):
                    path[first] = waiting.pop(first)
                    continue
                if named.isdisjoint(path):
                    self._define_alias(key, alias)
                else:
                    hint = "an alias is only another name; a recursive sort is declared with `data`"
                    message = f"`{alias.sort.name}` is defined in terms of itself"
                    self.report(error("sort", alias.sort.span, message, hint=hint))
                del path[key]

    def _parts(self, sort: SortTerm) -> list[SortTerm]:
        parts = [sort]
        for part in parts:
            parts += (factor for each in part.arguments for factor in self.factors(each) or [each])
        return parts

    def _define_alias(self, key: str, alias: AliasDeclaration) -> None:
        named = self.scope.sorts.meanings[key]
        meaning = self.sort(alias.meaning, {each.name: each for each in named.parameters}, alias.sort)
        self.scope.sorts.meanings[key] = named._replace(sort=meaning)

    def factors(self, sort: SortTerm) -> list[SortTerm] | None:
        """The known sorts whose names, joined by `x`, are this name."""
        cuts = [-1, *(index for index, letter in enumerate(sort.name) if letter == "x"), len(sort.name)]
        ways: dict[int, list[int]] = {-1: [-1]}
        for end in cuts[1:]:
            arguments = sort.arguments if end == len(sort.name) else ()
            for start in list(ways):
                if self.find(SortTerm(sort.name[start + 1 : end], arguments, sort.span)):
                    ways.setdefault(end, [*ways[start], end])
        if len(sort.name) not in ways:
            return None
        parts = [
            SortTerm(sort.name[start + 1 : end], (), sort.span) for start, end in pairwise(ways[cuts[-1]])
        ]
        return [*parts[:-1], parts[-1]._replace(arguments=sort.arguments)]

    def product(
        self, sorts: Sequence[SortTerm], variables: dict[str, SortVariable], owner: SortTerm | None = None
    ) -> tuple[AnySort, ...]:
        """The fields of a constructor of `owner` may have no variables but those that are given."""
        factors = (each for sort in sorts for each in self.factors(sort) or [sort])
        return tuple(self.sort(each, variables, owner) for each in factors)

    def sort(self, sort: SortTerm, variables: dict[str, SortVariable], owner: SortTerm | None) -> AnySort:
        if sort.name == ARROW:
            inputs = self.product(sort.arguments[:-1], variables, owner)
            return function_sort(inputs, self.sort(sort.arguments[-1], variables, owner))
        found = self._tuple(sort) if sort.name == "," else self.find(sort)
        if found is None:
            return UNSORTED if sort.name == "," else self._variable(sort, variables, owner)
        if rival := self.scope.sorts.rivals.get(sort_key(sort.name, len(sort.arguments))):
            places = [Label(each.span or sort.span, "declared here") for each in (found, rival)]
            self.report(error("import", sort.span, f"two imports declare the sort `{sort.name}`", *places))
        if len(sort.arguments) != (wanted := len(found.parameters)):
            message = f"`{sort.name}` takes {counted(wanted, 'argument')}, but is given {len(sort.arguments)}"
            self.report(error("sort", sort.span, message))
            return UNSORTED
        arguments = [self.sort(each, variables, owner) for each in sort.arguments]
        meaning = found.sort
        if arguments:
            meaning = substitute(meaning, dict(zip(found.parameters, arguments, strict=True)))
        if found.is_alias and _is_too_large(meaning):
            message = f"`{sort.name}` stands for a sort of more than {_LARGEST_ALIAS} parts"
            self.report(error("limit", sort.span, message, hint="declare a part of it with `data`"))
            return UNSORTED
        return meaning

    def _tuple(self, sort: SortTerm) -> NamedSort | None:
        if constructor := TUPLES.get(len(sort.arguments)):
            return NamedSort.of(constructor.result)
        hint = "declare a record: `data NAME = name(field: SORT, ...)`"
        self.report(error("sort", sort.span, "a tuple has two parts or three", hint=hint))
        return None

    def _variable(
        self, sort: SortTerm, variables: dict[str, SortVariable], owner: SortTerm | None
    ) -> AnySort:
        """For a name that is no sort's."""
        if is_sort_variable(sort) and not sort.arguments and sort.name != "x":
            if not owner or sort.name in variables:
                return variables.setdefault(sort.name, SortVariable(sort.name))
            self._report_stray_variable(sort, owner)
        elif withheld := self.scope.sorts.withheld.get(sort.name):
            place = Label(withheld.span or sort.span, "declared here")
            self.report(error("import", sort.span, f"the sort `{sort.name}` is private to its file", place))
        elif sort.name not in self.scope.broken:
            self.report(
                error("undeclared", sort.span, f"there is no sort `{sort.name}`", hint=self._hint(sort))
            )
        return UNSORTED

    def _report_stray_variable(self, variable: SortTerm, owner: SortTerm) -> None:
        parameters = ", ".join(each.name for each in (*owner.arguments, variable))
        hint = f"write `{owner.name}({parameters})`; a sort's name starts with a capital"
        if (meant := sort_meant(variable.name)) in self.scope.sorts.meanings:
            hint = f"a name in lower case is a variable: did you mean `{meant}`?"
        message = f"the sort variable `{variable.name}` is not a parameter of `{owner.name}`"
        self.report(error("sort", variable.span, message, hint=hint))

    def _hint(self, sort: SortTerm) -> str:
        if sort.name == "x":
            return "`x` means a product, so a sort variable needs another name"
        if sort.name == "LIST":
            return "the built-in lists name their elements' sort: `LIST(INT)`"
        if sort.name.upper() in ("FLOAT", "DOUBLE", "REAL"):
            return "the numbers are `INT` and `DECIMAL`, which is exact"
        if qualified := self.scope.qualified(sort.name, self.scope.sorts):
            return f"did you mean `{qualified}`?"
        near = FOREIGN_SORTS.get(sort.name.upper()) or closest(sort.name, self.scope.sorts.meanings)
        if module := self.scope.module_with(sort.name):
            return f"`import {module}` has it; or declare your own: `data {sort.name} = ...`"
        if near:
            return f"did you mean `{near}`?"
        return f"declare it with its constructors: `data {sort.name.upper()} = ...`"


def _is_too_large(sort: AnySort) -> bool:
    parts = [sort]
    for part in parts:
        if len(parts) > _LARGEST_ALIAS:
            return True
        parts += part.arguments if isinstance(part, Sort) else ()
    return False
