"""Prints quotes for a shop's orders. The rules are in pricing.fpl, where they can be checked and traced.

python examples/pricing.py
"""

import json
from pathlib import Path

import fpl

HERE = Path(__file__).parent

quote = fpl.load(HERE / "pricing.fpl").function("quote")
with open(HERE / "orders.jsonl", encoding="utf-8") as orders:
    for bill in quote.map(map(json.loads, orders)):
        print("{goods:.2f} - {discount:.2f} + {postage:.2f} = {total:.2f}".format_map(bill))
