"""Random lines of JSON, good and damaged, for the reader in C and for the one in Python.

`python tests/native/json_fuzzing.py SECONDS [SEED]` compares them for longer, under the sanitizers.
"""

import json
import os
import random
import sys
import time
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal

from fpl.base.errors import EngineError, EvalError, SortError
from fpl.base.limits import Limits
from fpl.core.shapes import Kind, shape_table
from fpl.data.json_values import parsed
from fpl.data.records import DEEPEST_JSON, LARGEST_RECORD, Unreadable
from fpl.interpreter.eval import Machine
from fpl.native.codegen.shape_words import LineLimits
from fpl.native.host.build import Build
from fpl.native.host.json_lines import JsonLines
from fpl.native.host.worker import Worker
from fpl.pipeline.binary_values import encoded
from fpl.pipeline.loading import loads
from fpl.python import plain
from fpl.python.calls import Calls
from fpl.python.executables import SharedExecutable
from fpl.python.settings import Setting

SORTS = [
    *["BOOL", "INT", "DECIMAL", "CHAR", "STRING", "DATE", "NAT", "BIT", "COUNT", "BACKWARD", "TIER"],
    *["ORDER", "SHAPE", "WRAPPED", "TREE(INT)", "CHAIN", "MAYBE(MAYBE(INT))", "LIST(DECIMAL)"],
    *["TRIPLE(INT, STRING, MAYBE(BOOL))", "MAP(STRING, INT)", "MAP(INT, DECIMAL)", "MAP(NAT, BOOL)"],
    *["MAP(DATE, CHAR)", "MAP(TIER, SET(INT))", "MAP(BIT, INT)", "MAP(DECIMAL, INT)", "MAP(CHAR, INT)"],
    *["MAP(MAYBE(STRING), LINE)", "SET(STRING)", "SET(DECIMAL)", "SET(SHAPE)", "SET(BACKWARD)"],
    *["SET(PAIR(BOOL, SET(NAT)))", "SET(MAP(INT, INT))"],
]
PROGRAM = """
import dates
import lists
import maps
import maybe
import sets

data NAT = 0 | s(NAT)
data BIT = 0 | 1
data COUNT = none | more(COUNT)
data BACKWARD = next(BACKWARD) | last
data TIER = silver | gold | basic | café
data LINE = line(sku: STRING, quantity: INT, price_of_one_in_the_catalogue: DECIMAL)
data ORDER = order(tier: TIER, lines: LIST(LINE), coupon: MAYBE(STRING), größe: MAYBE(DATE))
data SHAPE = dot | box(INT, INT) | circle(radius: DECIMAL, label: MAYBE(CHAR))
data WRAPPED = wrapped(INT)
data TREE(a) = leaf | node(TREE(a), a, TREE(a))
data CHAIN = chain(value: INT, rest: MAYBE(CHAIN))

% Results that are computed while they are written, and that may fail or have no form in JSON.
shares: LIST(PAIR(DECIMAL, DECIMAL)) -> LIST(DECIMAL)
shares(all) = map(each => share(each), all)
share: PAIR(DECIMAL, DECIMAL) -> DECIMAL
share((a, b)) = a / b
days: TRIPLE(INT, INT, INT) -> DATE
days((y, m, d)) = date(y * 9, m mod 14, d mod 33)
grown: MAP(STRING, STRING) -> MAP(STRING, STRING) x INT
grown(in: m; out: map_values(v => map(c => chr(ord(c) div 2), v), insert("k", "v", delete("a", m))), size(m))
""" + "".join(f"same{n}: {sort} -> {sort}\nsame{n}(x) = x\n" for n, sort in enumerate(SORTS))
FUNCTIONS = [*(f"same{n}" for n in range(len(SORTS))), "shares", "days", "grown"]

PIECES = [
    *["a", "b", "k", "é", "€", "😀", " ", "/", "\x7f", "\u2028", "\U0010ffff", r"\n", r"\"", r"\\", r"\/"],
    *[r"\b", r"\f", r"\r", r"\t", r"\u0000", r"\u001f", r"\u0061", r"\u00E9", r"\ud83d\ude00", r"\uffff"],
]
DAMAGE = [
    *(bytes([each]) for each in b'{}[]",:\\ \t-+.eE019ntfu\0\x0c\x1f\x80\xbf\xc3\xe0\xed\xf4\xff'),
    *[rb"\ud800", rb"\udc00", rb"\u12", b"\xc0\x80", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xe0\x9f\xbf"],
    *[b"\xef\xbb\xbf", b"null", b"true", b"NaN", b"-Infinity", b"[]", b"{}", b'""'],
]
EDGES = [2**55, 2**62, 2**63, 2**64, 10**15, 10**16, 10**18, 10**19, 5**30, 2**100]


class Maker:
    def __init__(self, sort, chance):
        self.shapes, (self.root,) = shape_table([sort])
        self.chance, self.pick = chance, chance.choice

    def line(self):
        data = bytearray(self.value(self.root, 4).encode())
        for _ in range(self.pick([0, 0, 0, 0, 1, 1, 3])):
            start = self.chance.randrange(len(data) + 1)
            data[start : start + self.pick([0, 1, 1, 4, 999])] = self.pick([b"", *DAMAGE])
        return bytes(data)

    def sometimes(self, share=0.04):
        return self.chance.random() < share

    def joined(self, brackets, items):
        space = self.pick(["", "", " ", " \t "])
        return brackets[0] + space + self.pick([",", ", ", " ,  "]).join(items) + space + brackets[1]

    def object(self, fields, depth):
        if self.sometimes(0.2):
            fields += [(self.pick([*(key for key, _ in fields), '"note"', self.text()]), self.junk(depth))]
        if self.sometimes(0.3):
            self.chance.shuffle(fields)
        if self.sometimes(0.1):
            fields = [(key.replace("e", r"\u0065"), value) for key, value in fields[self.pick([0, 1]) :]]
        return self.joined("{}", [key + self.pick([":", ": ", " : "]) + value for key, value in fields])

    def text(self):
        return f'"{"".join(self.chance.choices(PIECES[: self.pick([3, 99])], k=self.pick([0, 1, 1, 2, 9])))}"'

    def whole(self):
        size = self.pick([self.chance.randrange(4), self.chance.randrange(999), self.pick(EDGES)])
        return self.pick(["", "", "-"]) + str(abs(size + self.pick([-1, 0, 0, 1])))

    def number(self):
        text = self.whole()
        if self.sometimes(0.3):
            place = self.chance.randint(1, len(text))
            text = f"{text[:place]}.{text[place:]}0"
        elif self.sometimes(0.5):
            text += "." + "0" * self.pick([0, 0, 1, 14]) + self.whole().lstrip("-") + "0" * self.pick([0, 20])
        if self.sometimes(0.25):
            power = self.pick([9_998, 10_000, 10_001, 10**30]) if self.sometimes() else self.pick(range(40))
            text += f"{self.pick('eE')}{self.pick(['', '+', '-', '-0'])}{power}"
        return text

    def junk(self, depth):
        if depth > 0 and self.sometimes(0.3):
            return self.pick([self.joined("[]", [self.junk(depth - 1)] * 2), self.object([], depth - 1)])
        return self.pick([self.number(), self.text(), "null", "true", "false", "NaN", r'"\ud800"'])

    def value(self, row, depth):
        kind, _, parts, cases = self.shapes[row]
        many = range(self.pick([0, 1, 2, 3, 9]) if depth > 0 else 0)
        if self.sometimes(0.02) or depth < -8:
            return self.junk(2)
        match kind:
            case Kind.BOOL:
                return self.pick(["true", "false"])
            case Kind.INT:
                return self.number() if self.sometimes(0.1) else self.whole()
            case Kind.NUMERAL:
                return self.pick(["0", "1", "7", "300", "-0", "-1", "2.0", "1e2"])
            case Kind.DECIMAL if self.sometimes(0.3):
                return f'"{self.pick(["", "", "", "+", "00", "."])}{self.number()}{self.pick(["", "", "."])}"'
            case Kind.DECIMAL:
                return self.number()
            case Kind.CHAR | Kind.STRING:
                return self.text() if kind is Kind.STRING else f'"{self.pick(PIECES)}"'
            case Kind.DATE:
                year, day = self.pick([0, 1, 1900, 2000, 2024, 9999]), self.pick([0, 1, 9, 28, 29, 30, 31])
                return f'"{year:04}-{self.pick([2, *range(14)]):02}-{day:02}"'
            case Kind.MAYBE:
                return "null" if self.sometimes(0.3) else self.value(parts[0], depth)
            case Kind.LIST | Kind.SET:
                return self.joined("[]", [self.value(parts[0], depth - 1) for _ in many])
            case Kind.MAP:
                pairs = [[self.value(each, depth - 1) for each in parts] for _ in many]
                if self.sometimes(0.4):
                    return self.joined("[]", [self.joined("[]", each) for each in pairs])
                zeros = ["", "", "", "0"]
                return self.object(
                    [(key if key[:1] == '"' else f'"{self.pick(zeros)}{key}"', item) for key, item in pairs],
                    1,
                )
        constructor, rows = self.pick(cases) if depth > 0 else min(cases, key=lambda each: len(each.fields))
        name, fields = f'"{constructor.name}"', [self.value(each, depth - 1) for each in rows]
        if not fields and self.sometimes(0.8):
            return constructor.name if constructor.name.isdecimal() and self.sometimes(0.7) else name
        if constructor.field_names and (kind is Kind.RECORD or self.sometimes(0.7)):
            whole = self.object(
                [*zip((f'"{each}"' for each in constructor.field_names), fields, strict=True)], 2
            )
        else:
            whole = self.joined("[]", fields)
        return self.object([(name, whole)], 1) if kind is Kind.CHOICE else whole


def json_text(value):
    if isinstance(value, list):
        return f"[{', '.join(map(json_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{json_text(key)}: {json_text(item)}' for key, item in value.items())}}}"
    if type(value) in (int, Decimal):
        return format(Decimal(value), "f")
    return json.dumps(value, ensure_ascii=False)


class Routes:
    """Each gives the output for a line, or `None` if it refuses the line."""

    def __init__(self, task, worker):
        self.task, self.worker = task, worker
        self.lines = JsonLines(task.served, LineLimits(LARGEST_RECORD, DEEPEST_JSON))
        self.read = plain.arguments_reader(
            task.signature.inputs, ["it"], task.setting.loaded.scope, json=True
        )
        self.writers = [plain.result_writer(each, json=True) for each in task.signature.outputs]

    def in_c(self, line):
        stretch = self.lines.answer(self.worker, line + b"\n", Limits(seconds=60))
        assert (stretch.size, stretch.lines) == ((0, 0) if stretch.is_stuck else (len(line) + 1, 1))
        return None if stretch.is_stuck else stretch.results

    def in_python(self, line):
        machine = Machine(Limits())
        try:
            if not (text := line.decode().strip(" \t\ufeff")):
                return b""
            inputs = self.read([parsed(text)])
            encoded(inputs[0], self.task.served.service.layout)  # a numeral may be past native code's limit
            terms = self.task.output_terms(inputs, machine)
            values = [write(term, machine.force) for write, term in zip(self.writers, terms, strict=True)]
        except (UnicodeDecodeError, Unreadable, SortError, EvalError, EngineError):
            return None
        return f"{json_text(values if self.task.subject.bundle else values[0])}\n".encode()


@contextmanager
def both_routes():
    """Those of each function, by its name."""
    loaded = loads(PROGRAM)
    calls = Calls(Setting(loaded, SharedExecutable(loaded), {}, "native"))
    tasks = {name: calls.caller(name, 1, is_plain=True).task for name in FUNCTIONS}
    with Build(tasks["days"].served.service.program, is_hasty=True, reads_json=True) as build:
        worker = Worker(build.wait(Limits(seconds=300)), 2000)
        try:
            yield {name: Routes(task, worker) for name, task in tasks.items()}
        finally:
            worker.close()


def compare(routes, seed, count):
    """Gives how many lines were accepted and how many refused."""
    maker, outcomes = Maker(routes.task.signature.inputs[0], random.Random(seed)), Counter()
    for _ in range(count):
        line = maker.line()
        found, expected = routes.in_c(line), routes.in_python(line)
        assert found == expected, (routes.task.subject.name, line, found, expected)
        outcomes["refused" if found is None else "accepted"] += 1
    return outcomes


if __name__ == "__main__":
    os.environ["CC"] = "cc -fsanitize=address,undefined -fno-sanitize-recover=all -DFPL_TINY_HEAP"
    with both_routes() as all_routes:
        seed, totals = int(sys.argv[2]) if sys.argv[2:] else 0, Counter()
        deadline = time.monotonic() + float(sys.argv[1])
        while time.monotonic() < deadline:
            seed += 1
            totals += compare(all_routes[FUNCTIONS[seed % len(FUNCTIONS)]], seed, 100)
        print(dict(totals))
