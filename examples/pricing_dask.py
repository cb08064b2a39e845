"""Adds up the quotes for files of orders, on a Dask cluster. It needs `pip install "dask[distributed]"`.

python examples/pricing_dask.py [FILE...]
"""

import json
import sys
from pathlib import Path

import dask.bag
from dask.distributed import Client, LocalCluster

import fpl

HERE = Path(__file__).parent


def main() -> None:
    quote = fpl.load(HERE / "pricing.fpl").function("quote")
    orders = dask.bag.read_text(sys.argv[1:] or HERE / "orders.jsonl", encoding="utf-8", blocksize="16MB")
    bills = orders.map(json.loads).map_partitions(quote.map)
    # For other machines, give `Client` the address of their scheduler.
    with LocalCluster(host="127.0.0.1", n_workers=2, dashboard_address=None) as cluster, Client(cluster):
        print(bills.pluck("total").sum().compute())


if __name__ == "__main__":
    main()
