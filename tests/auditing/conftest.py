import io

import pytest

from satledger import Books
from tests.auditing.support import Forger, write_history


@pytest.fixture(scope="session")
def history(tmp_path_factory):
    """The export of `write_history`, which is quicker to restore than to live through again."""
    with Books.create(tmp_path_factory.mktemp("history") / "ledger.db") as books:
        write_history(books)
        books.export(output=(stream := io.BytesIO()))
    return stream.getvalue()


@pytest.fixture
def billed(db, history):
    Books.restore(io.BytesIO(history), db=db)
    with Books.open(db) as books:
        yield books


@pytest.fixture
def forger(billed, db):
    forger = Forger(db)
    yield forger
    forger.database.close()
