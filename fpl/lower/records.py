"""The pass that defines the fields which several constructors share.

data SHAPE = dot(name: STRING) | box(name: STRING, width: INT)        name(dot(name)) = name
                                                                      name(box(name, _)) = name

The field of a sort's only constructor needs no equation: it is flattened as a pattern's variable is.
"""

from dataclasses import replace

from fpl.core.sorted.modules import SortedEquation, SortedModule
from fpl.core.sorted.terms import Call, Occurrence, Variable
from fpl.core.sorts import Accessor, Constructor


def lower_fields(module: SortedModule) -> SortedModule:
    equations = dict(module.equations)
    for family in module.families:
        for accessor in family.fields.values() if len(family.constructors) > 1 else ():
            equations[accessor] = [_equation(accessor, each) for each in family.constructors]
    return replace(module, equations=equations)


def _equation(accessor: Accessor, constructor: Constructor) -> SortedEquation:
    span = constructor.span or accessor.span
    fields = {
        name: Occurrence(Variable(name if name == accessor.name else "_", span, sort), span)
        for name, sort in zip(constructor.field_names, constructor.inputs, strict=True)
    }
    pattern = Call(constructor, list(fields.values()), span, constructor.result)
    return SortedEquation(accessor, [pattern], [fields[accessor.name]], span)
