"""The reader of CSV: files as people save them, and what it says of those that it cannot read."""

import csv
import io
import random
from decimal import Decimal

import pytest

from fpl.base.files import text_source
from fpl.data.cells import Habits
from fpl.data.records import DataError, one_by_one
from fpl.data.tables import read_rows, read_values
from fpl.data.text import pieces
from fpl.pipeline.languages import language_of

PROGRAM = """
import dates
import maybe
data TIER = basic | gold | very_good
data WHO = who(name: STRING, tier: TIER)
data SALE = sale(name: STRING, unit_price: DECIMAL, quantity: INT, sold: MAYBE(DATE))
data ORDER = order(id: INT, buyer: WHO, tags: LIST(STRING))
data GIFT = gift(giver: WHO, taker: MAYBE(WHO))
extern sorts: SALE x ORDER x GIFT x STRING x INT x DECIMAL x DATE x BOOL x TIER x MAYBE(INT) -> INT
"""
LOADED = language_of("a.fpl").load(text_source("a.fpl", PROGRAM), {}).equations
SALE, ORDER, GIFT, STRING, INT, DECIMAL, DATE, BOOL, TIER, MAYBE_INT = LOADED.scope.symbol("sorts", 10).inputs
HEADER = "name,unit_price,quantity,sold\n"
CLEAN = HEADER + "thé,1234.5,2,2025-01-31\nmug,3,1000,\n"
SALES = [
    {"name": "thé", "unit_price": Decimal("1234.5"), "quantity": 2, "sold": "2025-01-31"},
    {"name": "mug", "unit_price": 3, "quantity": 1000, "sold": None},
]


class Trickle(io.BytesIO):
    def read1(self, size):
        return super().read1(3)


def texts(data, file=io.BytesIO):
    return pieces(file(data.encode() if isinstance(data, str) else data), "t.csv")


def values(data, sort=SALE, file=io.BytesIO, **options):
    return [value for _, value in one_by_one(read_values(texts(data, file), "t.csv", sort, **options))]


def rows(data, sorts, names=None, file=io.BytesIO):
    return list(one_by_one(read_rows(texts(data, file), "t.csv", sorts, names)))


def column(sort, *cells, separator="\t", **options):
    text = "".join(f"{each}{separator}x\n" for each in ("a", *cells))
    return [row[0] for _, row in one_by_one(read_rows(texts(text), "t.csv", [sort], ["a"], **options))]


@pytest.mark.parametrize("file", [io.BytesIO, Trickle])
@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip() + "\n\x1a",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("1000,", "1000"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        'Sales, "May"\nname,of the shop\n\n' + CLEAN.replace("\nmug", "\n,,,\n  \n" + HEADER + "mug"),
        'Sold;Note;"Unit\nPrice (€)";QUANTITY;Name\n31.01.2025;"a;b";1.234,50;2;thé\n;;3;1.000;"mug"\n',
        HEADER + 'thé,"1,234.50",2.0,"Jan 31, 2025"\nmug,3,"1,000",NA\n',
    ],
)
def test_one_table_however_it_is_saved(data, file):
    assert values(data, file=file) == SALES


@pytest.mark.parametrize("separator", ",;\t")
def test_cells_are_those_that_pythons_csv_wrote(separator):
    generator = random.Random(1)
    table = [
        tuple(
            "x" + "".join(generator.choices('a",;\t\né ', k=generator.randrange(6))) + '"'[:at]
            for at in (0, 1, 1)
        )
        for _ in range(300)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL).writerows(table)
    assert [row for _, row in rows(text.getvalue(), [STRING] * 3, file=Trickle)] == table


def test_rows_by_position_have_their_lines():
    assert rows('a,1\n\n"b\nc",2\n5" nail,3\n"Best" tea,4', [STRING, INT]) == [
        (1, ("a", 1)),
        (3, ("b\nc", 2)),
        (5, ('5" nail', 3)),
        (6, ('"Best" tea', 4)),
    ]
    assert values("4,50\n3\n", DECIMAL) == [Decimal("4.5"), 3]
    assert rows("", [INT]) == rows("", [INT], ["a"]) == rows("A\n", [INT], ["a"]) == []


def test_the_encoding_may_show_late():
    assert rows(b"abc\n" * 30_000 + b"th\xe9\n", [STRING])[-1] == (30_001, ("thé",))


@pytest.mark.parametrize(
    ("sort", "cells", "expected"),
    [
        (DECIMAL, ["1,234", "0,5"], ["1.234", "0.5"]),
        (DECIMAL, ["1,234", "0.5"], ["1234", "0.5"]),
        (DECIMAL, ["1.234"], ["1.234"]),
        (DECIMAL, ["1.234", "1.234.567"], ["1234", "1234567"]),
        (DECIMAL, ["(1.5)", "2-", "−3", "+.5", "1e-2"], ["-1.5", "-2", "-3", "0.5", "0.01"]),
        (DECIMAL, ["1\xa0234,5", "1'234.5", "12,34,567.5", "１２"], ["1234.5", "1234.5", "1234567.5", "12"]),
        (DECIMAL, ["12345678901234567890123456789012345.678"], ["12345678901234567890123456789012345.678"]),
        (INT, ["1,000", "007", "3.0"], ["1000", "7", "3"]),
        (MAYBE_INT, ["", "null", "1"], ["None", "None", "1"]),
        (BOOL, ["TRUE", "no", "1"], ["True", "False", "True"]),
        (TIER, ["Gold", "Very good"], ["gold", "very_good"]),
        (DATE, ["03/04/2025", "13/04/2025"], ["2025-04-03", "2025-04-13"]),
        (DATE, ["03/04/2025", "4/13/2025 12:00 AM"], ["2025-03-04", "2025-04-13"]),
        (
            DATE,
            ["4/4/2025", "2025/4/4", "4-Apr-2025", "20250404", "2025-04-04T00:00:00Z"],
            ["2025-04-04"] * 5,
        ),
    ],
)
def test_cells(sort, cells, expected):
    assert list(map(str, column(sort, *cells))) == expected


@pytest.mark.parametrize(
    ("sort", "cells", "message"),
    [
        (DECIMAL, ["1,234"], "it may be 1234 or 1.234, and no other cell shows"),
        (DECIMAL, ["1,234", "1,5", "1.5"], "other cells disagree"),
        (DECIMAL, ["$4.50"], "currency"),
        (DECIMAL, ["1,23,4"], "not a number"),
        (DECIMAL, ["#DIV/0!"], "spreadsheet's error"),
        (DECIMAL, ["1e" + "9" * 30], "exponent is past the limit"),
        (INT, ["9" * 10_001], "more digits than the limit"),
        (INT, ["1.5"], "not a whole number"),
        (INT, [""], "is empty"),
        (TIER, ["glod"], "did you mean 'gold'"),
        (DATE, ["03/04/2025"], "2025-04-03 or 2025-03-04"),
        (DATE, ["2025-02-30"], "no day of the calendar"),
        (DATE, ["2025-02-03 10:00"], "time of day"),
        (DATE, ["3/4/25"], "two digits"),
        (DATE, ["45688"], "count of days"),
    ],
)
def test_bad_cells(sort, cells, message):
    with pytest.raises(DataError, match=r"^t\.csv:2: a \(column 1\) is ") as caught:
        column(sort, *cells)
    assert message in str(caught.value)


def test_what_settles_an_ambiguous_cell():
    with pytest.raises(DataError, match=r"say `--decimal-mark \.` or `--decimal-mark ,`"):
        column(DECIMAL, "1.234", separator=";", habits=Habits())
    assert column(DECIMAL, "1.234", habits=Habits(",")) == [1234]
    assert column(DATE, "03/04/2025", habits=Habits(date_order="mdy")) == ["2025-03-04"]
    assert set(column(DATE, *["03/04/2025"] * 20_000, "13/04/2025")) == {"2025-04-03", "2025-04-13"}


def test_nested_records():
    order = [{"id": 1, "buyer": {"name": "a", "tier": "gold"}, "tags": ["x"]}]
    assert values('id,Buyer.Name,tier,tags\n1,a,gold,"[""x""]"', ORDER) == order
    assert values('id\tbuyer\ttags\n1\t{"name": "a", "tier": "gold"}\t["x"]', ORDER) == order
    gifts = values("giver name,giver tier,taker name,taker tier\na,gold,,\na,gold,b,basic", GIFT)
    assert [each["taker"] for each in gifts] == [None, {"name": "b", "tier": "basic"}]
    assert values("giver.name,giver.tier\na,gold", GIFT)[0]["taker"] is None


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("name,unit_prise,quantity\n", "1: the header has no column for `unit_price`; is 'unit_prise' meant"),
        ("tea,1,2\n", "1: the file has no header"),
        ("name,Name,NAME,unit price,Unit Price,quantity\n", "1: columns 4 and 5 are both `unit_price`"),
        (CLEAN + "tea,4,50,2,\n", "4: the row has 5 cells, but the header has 4"),
        (CLEAN + "tea,4\n", "4: the row has 2 cells"),
        (CLEAN + '"tea,4,1\nmug,1,1\n', "4: a quote that opens a cell here is not closed"),
        (CLEAN + '"tea,4,1\n"mug",1,1\n', "4: a quote that opens a cell here is not closed"),
        (CLEAN.encode() + b"\xff,1,1\n", "4: the byte 0xFF is no character"),
        (b"PK\x03\x04...", "1: this file is a workbook"),
    ],
)
def test_bad_tables(data, message):
    with pytest.raises(DataError) as caught:
        values(data)
    assert f"t.csv:{message}" in str(caught.value)


def test_a_near_miss_of_an_optional_column_is_a_warning():
    warnings = []
    values("name,unit_price,quantity,solde\n", warn=warnings.append)
    assert "is 'solde' meant for it?" in str(*warnings)


def test_rows_of_units_and_totals_are_left_out_only_with_a_warning():
    warnings = []
    text = CLEAN.replace(HEADER, HEADER + ",€,(pieces),\n") + "Total,,1002,\n"
    assert values(text, warn=warnings.append) == SALES
    assert [each.line for each in warnings] == [2, 5]
    assert values(CLEAN + "Total,1,1,\n", warn=warnings.append)[-1]["name"] == "Total"
    assert "is read as a record" in str(warnings[-1])
    for text in (CLEAN + "Total,,1,\ntea,1,1,\n", HEADER + "tea,,,\n", HEADER + "tea,-,-,\n"):
        with pytest.raises(DataError):
            values(text, warn=warnings.append)
    with pytest.raises(DataError):
        values(CLEAN + "Total,,1002,\n")
