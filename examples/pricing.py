"""Prints quotes for a shop's orders. The rules are in pricing.fpl, where they can be checked and traced.

python examples/pricing.py
"""

from pathlib import Path

import fpl
from fpl import Term

PRICES = {"tea": 450, "mug": 1200, "kettle": 3900}
ORDERS = [
    (Term("guest"), "home", {"tea": 2, "mug": 1}),
    (Term("member", 7), "home", {"kettle": 1, "tea": 12}),
    (Term("staff"), "abroad", {"mug": 4}),
    (Term("guest"), "home", {"tea": 0, "mug": 500}),
    (Term("guest"), "home", {"teapot": 1}),
]


def quote(rules: fpl.Program, customer: Term, region: str, basket: dict[str, int]) -> str:
    lines = [Term("line", article, quantity) for article, quantity in basket.items()]
    objections = [answer["reason"] for answer in rules.query("objection(lines, reason)", {"lines": lines})]
    if objections:
        return "refused: " + "; ".join(objections)
    try:
        amounts = rules.call("quote", customer, Term(region), lines, timeout=5)
    except fpl.EvalError as failure:
        return f"no quote: {failure}"
    return "{:.2f} - {:.2f} + {:.2f} = {:.2f}".format(*(cents / 100 for cents in amounts))


def main() -> None:
    rules = fpl.load(Path(__file__).with_suffix(".fpl"), externs={"unit_price": PRICES.__getitem__})
    for order in ORDERS:
        print(quote(rules, *order))


if __name__ == "__main__":
    main()
