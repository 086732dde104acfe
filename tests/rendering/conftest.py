from datetime import UTC, datetime

import pytest

from ledger.store import writer
from tests.rendering.support import BUYER, SELLER


@pytest.fixture(autouse=True)
def second_of_april(monkeypatch):
    monkeypatch.setattr(writer, "clock", lambda: datetime(2019, 4, 2, 9, tzinfo=UTC))


@pytest.fixture
def buoy(books, story):
    """INV-000001: 21.00 + 17.19 = 38.19 USD, which at 64.7347 is 2,472.22 RUB."""
    books.seller_set(**SELLER)
    books.account_set("acme", **BUYER)
    story("""
        2019-01-10 activate 300234010000010 acme SBD-10
        2019-03-05T10:00 session 300234010000010 data 57000
    """)
    story.rate("2019-03-30", "64.7347")
    (invoice,) = books.close("2019-03").documents
    return invoice
