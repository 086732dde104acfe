from datetime import UTC, datetime

import pytest

from ledger.store import writer
from tests.payments.bank import ACME_INN, BETA_INN


@pytest.fixture(autouse=True)
def set_today(monkeypatch):
    def set_day(day):
        now = datetime.fromisoformat(day).replace(hour=9, tzinfo=UTC)
        monkeypatch.setattr(writer, "clock", lambda: now)

    set_day("2019-04-02")
    return set_day


@pytest.fixture
def invoiced(books, story, set_today):
    """INV-000001 of acme and INV-000002 of beta, of 2 April: 21.00 × 60 = 1,260.00 RUB each."""
    books.account_set("acme", inn=ACME_INN)
    books.account_set("beta", inn=BETA_INN)
    story("2019-01-10 activate a acme SBD-10\n2019-01-10 activate b beta SBD-10")
    story.close("2019-03")
    set_today("2019-04-30")
