import pytest

from satledger import Books
from tests.faults import fleet
from tests.storage.support import execute


@pytest.mark.both_databases
def test_workers_see_the_read_models_that_a_close_had_to_rebuild(db, tmp_path):
    fleet.prepare(db, "close", tmp_path)
    with Books.open(db) as books:
        books.record("session", "buoy-0", at="2019-03-30", service="data", quantity=20_000)
        totals = [bill.total for bill in books.bill(fleet.MONTH).bills]
        execute(db, "DELETE FROM read_usage")
        execute(db, "DELETE FROM read_progress")
        assert [invoice.total for invoice in books.close(fleet.MONTH, jobs=2).documents] == totals
