import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from satledger import Upload
from tests.billing.support import worked

FILE = Path(__file__).parents[1] / "fixtures" / "worked-examples.toml"
CASES = tomllib.loads(FILE.read_text(encoding="utf-8"))["case"]


@pytest.mark.both_databases
@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_worked_example(books, case):
    books.import_files(Upload("events.csv", case["events"].encode()))
    for expected in case["bill"]:
        result = books.bill(expected["month"])
        (bill,) = result.bills
        assert sum(map(worked, expected["sum"])) == Decimal(expected["total"])
        assert (bill.currency, str(bill.total), str(bill.vat), len(result.unbilled)) == (
            expected["currency"],
            expected["total"],
            expected["vat"],
            expected["unbilled"],
        )
        assert sum(line.amount for line in bill.lines) == bill.total
