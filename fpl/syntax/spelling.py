"""Spellings that FPL can read, for the names of a module from another language."""

from fpl.core.surface.modules import Module
from fpl.core.surface.terms import Application, subterms
from fpl.syntax.operators import KEYWORDS


def respellings(module: Module) -> dict[str, str]:
    """`B"` becomes `B''`, a constant or variable that is a keyword gains `_`, and names stay distinct."""
    declarations = [*module.declarations, *(each for data in module.data for each in data.constructors)]
    patterns = subterms([term for each in module.equations for term in each.patterns])
    names = {each.name: not each.inputs for each in declarations}
    names |= {term.name: not term.arguments for term in patterns if isinstance(term, Application)}
    names |= {data.sort.name: True for data in module.data}
    taken = set(names)
    spellings = {}
    for name, stands_alone in names.items():
        new = name.replace('"', "''")
        if new[0].isdigit() and not new.isdecimal():
            new = "n" + new
        if new != name or (stands_alone and name in KEYWORDS):
            while new in taken:
                new += "_"
            taken.add(new)
            spellings[name] = new
    return spellings
