from pathlib import Path

import pytest

from satledger import Books
from tests.story import Story

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def samples():
    if not (SHARED / "samples").is_dir():
        pytest.skip("the outside sample files are not beside this checkout")
    return SHARED / "samples"


@pytest.fixture
def db(tmp_path):
    """Where a new ledger can be created."""
    return str(tmp_path / "ledger.db")


@pytest.fixture
def books(db):
    with Books.create(db) as created:
        yield created


@pytest.fixture
def story(books):
    return Story(books)
