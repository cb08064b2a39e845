"""allowed(user, action, item) over nested groups with a cycle, and nested folders, beside Python and Cedar.

pip install ".[benchmark]"
python tests/benchmarks/access.py
"""

import json
import random
from collections import defaultdict
from functools import partial
from pathlib import Path

from contest import contest, first_and_each, options

import fpl

FACTS, QUESTIONS, QUESTIONS_FOR_CEDAR = 100_000, 10_000, 200


def make(size, questions):
    """About `size` facts. Half of the questions are drawn from the grants, so that they are allowed."""
    r = random.Random(2)
    users, groups, folders, documents = size // 5, size // 50, size // 25, size * 9 // 20
    inside = [(f"u{u}", f"g{g}") for u in range(users) for g in r.sample(range(groups), 2)]
    inside += [(f"g{g}", f"g{(g - 1) // 5}") for g in range(1, groups)]
    cycle = [("g1", "g31")]  # g31 is in g6, which is in g1
    parent = [(f"f{f}", f"f{(f - 1) // 6}") for f in range(1, folders)]
    parent += [(f"d{d}", f"f{r.randrange(folders)}") for d in range(documents)]
    grants = sorted(
        {
            (f"g{r.randrange(groups)}", r.choice(["read", "write"]), f"f{r.randrange(folders)}")
            for _ in range(size * 9 // 100)
        }
    )
    members, contents = (
        index((g, u) for u, g in inside if u[0] == "u"),
        index((f, d) for d, f in parent if d[0] == "d"),
    )
    asked = []
    while len(asked) < questions:
        group, action, folder = r.choice(grants)
        if len(asked) % 2:
            asked.append((f"u{r.randrange(users)}", action, f"d{r.randrange(documents)}"))
        elif members[group] and contents[folder]:
            asked.append((r.choice(members[group]), action, r.choice(contents[folder])))
    return inside + cycle, parent, grants, asked


def index(pairs):
    table = defaultdict(list)
    for key, value in pairs:
        table[key].append(value)
    return table


def in_python(inside, parent, grants):
    above, folder, holders = index(inside), dict(parent), index(((a, f), g) for g, a, f in grants)

    def allowed(user, action, resource):
        seen, pending = {user}, [user]
        while pending:
            for group in above.get(pending.pop(), ()):
                if group not in seen:
                    seen.add(group)
                    pending.append(group)
        while resource:
            if not seen.isdisjoint(holders.get((action, resource), ())):
                return True
            resource = folder.get(resource)
        return False

    return allowed


def in_fpl(inside, parent, grants):
    facts = {"inside": inside, "parent": parent, "grant": grants}
    return fpl.load(Path(__file__).with_suffix(".fpl"), facts=facts, engine="native").function("allowed")


def in_cedar(inside, parent, grants):
    """A policy for each grant, parsed once. Cedar refuses a cycle, so its three groups are made one."""
    import cedarpy

    def uid(name):
        return {"type": "Thing", "id": {"g6": "g1", "g31": "g1"}.get(name, name)}

    above = index((uid(a)["id"], uid(b)) for a, b in [*inside, *parent] if uid(a) != uid(b))
    things = [{"uid": uid(name), "attrs": {}, "parents": parents} for name, parents in above.items()]
    entities = cedarpy.Entities.from_json_str(json.dumps(things))
    policy = 'permit(principal in Thing::"{}", action == Action::"{}", resource in Thing::"{}");'
    policies = cedarpy.PolicySet.from_str("\n".join(policy.format(uid(g)["id"], a, f) for g, a, f in grants))

    def allowed(user, action, item):
        request = {"principal": uid(user), "action": {"type": "Action", "id": action}, "resource": uid(item)}
        return cedarpy.is_authorized(request, policies, entities).allowed

    return allowed


def asking(engine, most, inside, parent, grants, asked):
    """From a new load, so that nothing is remembered."""
    allowed = engine(inside, parent, grants)
    yield allowed(*asked[0])
    yield [allowed(*each) for each in asked[:most]]


if __name__ == "__main__":
    chosen = options(__doc__, f"{FACTS:,} facts", timeout=60)
    size = round(FACTS * chosen.size)
    own = {"Python": partial(asking, in_python, None), "FPL": partial(asking, in_fpl, None)}
    peers = {"cedarpy": partial(asking, in_cedar, QUESTIONS_FOR_CEDAR)}
    print("| facts | in | first answer, s | over Python | each check, µs | over Python | MB |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    contest(f"{size:,}", own, peers, make(2000, 10), make(size, QUESTIONS), chosen, first_and_each)
