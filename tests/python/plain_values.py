"""A program with a sort for each row of the table of plain values, and its converters."""

from functools import cache

from fpl.native.codegen.words import Layout
from fpl.pipeline.loading import loads
from fpl.python import plain

DECLARATIONS = """
import dates
import maps
import maybe
import sets

data NAT = 0 | s(NAT)
data BIT = 0 | 1
data COUNT = none | more(COUNT)
data BACKWARD = next(BACKWARD) | last
data TIER = silver | gold | basic
data LINE = line(sku: STRING, quantity: INT, unit_price: DECIMAL)
data ORDER = order(tier: TIER, lines: LIST(LINE), coupon: MAYBE(STRING))
data SHAPE = dot | box(INT, INT) | circle(radius: DECIMAL, label: MAYBE(CHAR))
data WRAPPED = wrapped(INT)
data TREE(a) = leaf | node(TREE(a), a, TREE(a))
data CHAIN = chain(value: INT, rest: MAYBE(CHAIN))
data NEST(a) = end | nest(a, NEST(PAIR(a, a)))
data OPTIONS = options(count: MAYBE(INT), title: MAYBE(STRING))
"""


class Converters:
    def __init__(self, loaded, sort, json):
        layout = Layout(loaded.program)
        self.sorts, self.scope, self.layout = [sort], loaded.scope, layout
        self.read = plain.arguments_reader([sort], ["it"], loaded.scope, json)
        self.write = plain.result_writer(sort, json)
        self.encode = plain.encoder([sort], ["it"], loaded.scope, layout, json)
        self.encode_all = plain.batch_encoder([sort], ["it"], loaded.scope, layout, json)
        self.decode = plain.decoder([sort], layout, True, json)
        self.decode_terms = plain.decoder([sort], layout, False)

    def through_terms(self, value):
        return self.write(self.read([value])[0])

    def through_bytes(self, value):
        (result,) = self.decode(self.encode([value]))
        return result


@cache
def _loaded(sort, declarations):
    return loads(f"{declarations}\nsame: {sort} -> {sort}\nsame(x) = x\n")


def converters(sort, json=False, declarations=DECLARATIONS):
    loaded = _loaded(sort, declarations)
    return Converters(loaded, loaded.scope.symbol("same", 1).inputs[0], json)
