"""Random programs that always end, and are rich in what the optimiser must get right: shared subterms,
branches, partial functions, relations, and failures that laziness should leave alone."""

from random import Random

_PREAMBLE = """
data NAT = zero | s(NAT)
data TREE = leaf | tip(INT) | node(TREE, NAT, TREE)
"""

# For each sort, its constructors as formats and the sorts of their fields.
_CONSTRUCTORS = {
    "BOOL": [("true", []), ("false", [])],
    "NAT": [("zero", []), ("s({})", ["NAT"])],
    "LIST(INT)": [("[]", []), ("[{} | {}]", ["INT", "LIST(INT)"])],
    "TREE": [("leaf", []), ("tip({})", ["INT"]), ("node({}, {}, {})", ["TREE", "NAT", "TREE"])],
}
_SORTS = ["INT", *_CONSTRUCTORS]

Terms = list[tuple[str, str]]  # each with its sort


class RandomProgram:
    def __init__(self, seed: int, size: int) -> None:
        self.random = Random(seed)
        self.functions: list[tuple[str, list[str], str]] = []
        self.relations: list[tuple[str, list[str], list[str]]] = []
        self.variable_count = 0
        self.text = _PREAMBLE + "".join(self.definition(f"f{number}") for number in range(size))

    def goals(self, count_each: int) -> list[str]:
        return [
            f"{name}({self.arguments(inputs, [], 2)})" if inputs else name
            for name, inputs, _ in self.functions
            for _ in range(count_each)
        ]

    def definition(self, name: str) -> str:
        random = self.random
        if self.functions and random.random() < 0.2:
            return self.constant(name, random.choice(_SORTS))
        inputs = [random.choice([*_CONSTRUCTORS]), *random.choices(_SORTS, k=random.choice([0, 1, 1, 2, 7]))]
        outputs = random.choices(_SORTS, k=random.choice([1, 1, 1, 2]))
        lines = [f"{name}: {' x '.join(inputs)} -> {' x '.join(outputs)}"]
        cases = _CONSTRUCTORS[inputs[0]]
        for shape, field_sorts in random.sample(cases, len(cases) - (random.random() < 0.1)):
            lines += self.equations(name, inputs, outputs, shape, self.variables(field_sorts))
        if len(outputs) == 1:
            self.functions.append((name, inputs, outputs[0]))
        else:
            self.relations.append((name, inputs, outputs))
        return "\n".join(lines) + "\n\n"

    def constant(self, name: str, sort: str) -> str:
        text = f"{name}: -> {sort}\n{name} = {self.term(sort, [], 3)}\n\n"
        self.functions.append((name, [], sort))
        return text

    def equations(
        self, name: str, inputs: list[str], outputs: list[str], shape: str, fields: Terms
    ) -> list[str]:
        others = self.variables(inputs[1:])
        patterns = ", ".join([shape.format(*_texts(fields)), *_texts(others)])
        smaller = [text for text, sort in fields if sort == inputs[0]]
        known = fields + others
        guards = [""]
        if self.random.random() < 0.4:
            left, right = self.term("INT", known, 2), self.term("INT", known, 1)
            guards = [f", {left} < {right}", ", otherwise"]

        lines = []
        for guard in guards:
            terms = list(known)
            invocations = [self.invocation(terms)] if self.random.random() < 0.4 else []
            for field in smaller:
                arguments = ", ".join([field, *(self.term(sort, terms, 1) for sort in inputs[1:])])
                if len(outputs) == 1:
                    terms += [(f"{name}({arguments})", outputs[0])] * 3
                else:
                    invocations.append(self.relation_call(name, arguments, outputs, terms))
            results = self.arguments(outputs, terms, 3)
            # An invocation whose outputs nothing reads is an error.
            read, kept = results, []
            for text, made in reversed(invocations):
                if any(variable in read for variable in made):
                    read += text
                    kept.append(text)
            header = f"({patterns}) = {results}" if len(outputs) == 1 else f"(in: {patterns}; out: {results})"
            lines.append(f"{name}{header}{guard}" + (f" <- {', '.join(kept)}" if kept else ""))
        return lines

    def invocation(self, terms: Terms) -> tuple[str, list[str]]:
        if self.relations and self.random.random() < 0.7:
            name, inputs, outputs = self.random.choice(self.relations)
            return self.relation_call(name, self.arguments(inputs, terms, 1), outputs, terms)
        sort = self.random.choice(["NAT", "LIST(INT)", "TREE"])
        shape, field_sorts = _CONSTRUCTORS[sort][-1]
        subject, fields = self.term(sort, terms, 2), self.variables(field_sorts)
        terms += fields * 2
        return f"({subject}) = {shape.format(*_texts(fields))}", _texts(fields)

    def relation_call(
        self, name: str, arguments: str, outputs: list[str], terms: Terms
    ) -> tuple[str, list[str]]:
        results = self.variables(outputs)
        terms += results * 3
        return f"{name}(in: {arguments}; out: {', '.join(_texts(results))})", _texts(results)

    def variables(self, sorts: list[str]) -> Terms:
        self.variable_count += len(sorts)
        return [(f"v{self.variable_count - place}_", sort) for place, sort in enumerate(sorts)]

    def arguments(self, sorts: list[str], terms: Terms, depth: int) -> str:
        return ", ".join(self.term(sort, terms, depth) for sort in sorts)

    def term(self, sort: str, terms: Terms, depth: int) -> str:
        """Adds what it makes to `terms`, so that later terms share it."""
        random = self.random
        earlier = [text for text, its_sort in terms if its_sort == sort and len(text) < 200]
        if earlier and random.random() < (0.25 if depth > 0 else 0.9):
            return random.choice(earlier)
        if depth <= 0:
            return str(random.randint(0, 5)) if sort == "INT" else _CONSTRUCTORS[sort][0][0]
        shape, sorts = self.shape(sort)
        text = shape.format(*(self.term(each, terms, depth - 1) for each in sorts))
        terms.append((text, sort))
        return text

    def shape(self, sort: str) -> tuple[str, list[str]]:
        random, chance = self.random, self.random.random()
        callees = [(name, inputs) for name, inputs, output in self.functions if output == sort]
        if callees and chance < 0.35:
            name, inputs = random.choice(callees)
            return f"{name}({', '.join('{}' for _ in inputs)})" if inputs else name, inputs
        if chance > 0.8:
            return "(if {} then {} else {})", ["BOOL", sort, sort]
        if sort == "INT":
            return f"({{}} {random.choice(['+', '+', '-', '-', '*', 'div', 'mod'])} {{}})", [sort, sort]
        if sort == "BOOL" and chance < 0.5:
            return f"({{}} {random.choice(['&&', '||'])} {{}})", [sort, sort]
        if sort == "BOOL":
            comparison = random.choice(["==", "!=", "<", "<=", ">", ">="])
            return f"({{}} {comparison} {{}})", [random.choice(_SORTS)] * 2
        return random.choice(_CONSTRUCTORS[sort][1:])


class RandomIntegerProgram(RandomProgram):
    """Recursive functions on words alone, which get unboxed routines. Some of their results overflow."""

    def definition(self, name: str) -> str:
        random = self.random
        inputs = ["INT", *random.choices(["INT", "INT", "BOOL"], k=random.choice([0, 1, 2, 7]))]
        output = random.choice(["INT", "INT", "BOOL"])
        variables = self.variables(inputs)
        counter, terms = variables[0][0], list(variables)
        base = self.term(output, list(terms), 2)
        for _ in range(2):
            others = [self.term(sort, terms, 1) for sort in inputs[1:]]
            terms += [(f"{name}({', '.join([f'{counter} - 1', *others])})", output)] * 2
        step = self.term(output, terms, 3)
        self.functions.append((name, inputs, output))
        body = f"if {counter} < 1 || {counter} > 4 then {base} else {step}"
        return f"{name}: {' x '.join(inputs)} -> {output}\n{name}({', '.join(_texts(variables))}) = {body}\n"

    def term(self, sort: str, terms: Terms, depth: int) -> str:
        if sort == "INT" and self.random.random() < 0.03:
            return str(self.random.choice([2**31, 2**62 - 1, 1 - 2**62, -7]))
        return super().term(sort, terms, depth)

    def shape(self, sort: str) -> tuple[str, list[str]]:
        shape, sorts = super().shape(sort)
        return shape, [each if each == "BOOL" else "INT" for each in sorts]


def _texts(terms: Terms) -> list[str]:
    return [text for text, _ in terms]
