"""Whatever a seeded office does, its ledger verifies, survives a restore, and packs."""

import io
import json
from random import Random
from zoneinfo import ZoneInfo

import pytest

from satledger import Books
from tests.auditing.support import unzipped
from tests.simulation.office import FIRST_MONTHS, Office, seeds


@pytest.mark.parametrize("seed", seeds(1))
def test_every_document_of_a_simulated_office_packs_and_verifies(db, new_db, seed):
    with Books.create(db, timezone="Asia/Kamchatka") as books:
        first_month = FIRST_MONTHS[seed % len(FIRST_MONTHS)]
        office = Office(books, Random(seed), ZoneInfo("Asia/Kamchatka"), first_month)
        for _ in range(20):
            office.step()
        verified = books.verify()
        books.export(output=(stream := io.BytesIO()))
    assert (verified.problems, verified.documents > 0) == ([], True)
    Books.restore(io.BytesIO(stream.getvalue()), db=(copy := new_db()))
    with Books.open(copy) as books:
        assert books.verify() == verified
        for each in books.documents().documents:
            pack = books.pack_file(each.number).content
            fingerprint = books.show(each.number).fingerprint
            assert Books.verify_pack(pack, fingerprint=fingerprint).problems == []
            events = map(json.loads, unzipped(pack)["events.jsonl"].splitlines())
            assert {event["state"].get("account", each.account) for event in events} == {
                each.account
            }
