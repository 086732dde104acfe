from datetime import datetime

import pytest

from ledger.store import writer

pytest.register_assert_rewrite("tests.billing.support")


@pytest.fixture
def set_clock(monkeypatch):
    """Nobody can set a ledger's recording time, so tests move the clock under it."""
    return lambda time: monkeypatch.setattr(writer, "clock", lambda: datetime.fromisoformat(time))
