"""Shuffling, splitting and repeating an import changes no bill."""

from datetime import UTC, datetime
from random import Random

import pytest

from satledger import Books, Refused
from tests.simulation.fleet import Fleet
from tests.simulation.office import FIRST_MONTHS, months_from, name, seeds
from tests.simulation.recount_history import History, Invalid


def valid_rows(fleet):
    rows = fleet.opening()
    history = History(rows, UTC)
    for _ in range(100):
        more = fleet.pick([fleet.request, fleet.request, fleet.handover])(history)
        try:
            history = History(rows + more, UTC)
        except Invalid:
            continue
        rows += more
    usage = fleet.usage(200)
    return rows + usage + [row for record in usage[:10] for row in fleet.void([record])]


def import_piecemeal(books, rows, random):
    """In any order, some rows twice. A piece that lacks what it builds on waits for more."""
    rows, waiting = random.sample(rows, len(rows)), []
    while rows:
        size = random.randrange(1, 60)
        waiting, rows = waiting + rows[:size], rows[size:]
        piece, held = waiting + random.sample(waiting, len(waiting) // 4), []
        while piece:
            try:
                result = books.import_rows(piece)
            except Refused as refusal:
                bad = [piece[problem.line - 1] for problem in refusal.problems]
                held += [row for row in waiting if row in bad]
                piece = [row for row in piece if row not in bad]
            else:
                assert result.read == len(piece) == result.new + result.duplicates
                break
        waiting = held
    assert waiting == []


def as_it_happened(row):
    at, rank = datetime.fromisoformat(row["at"]), {"activate": 0, "deactivate": 2}
    return row["event"] == "void", at.replace(tzinfo=UTC), rank.get(row["event"], 1), row["id"]


def answers(books, months):
    results = [books.bill(name(month)) for month in months]
    return [(r.bills, [(u.device, u.id, u.reason) for u in r.unbilled]) for r in results]


@pytest.mark.parametrize("seed", seeds(3))
def test_the_order_of_arrival_changes_no_bill_and_no_device(books, new_db, seed):
    random = Random(seed)
    months = months_from(FIRST_MONTHS[seed % len(FIRST_MONTHS)])
    rows = valid_rows(Fleet(random, months, UTC))
    books.import_rows(rows)
    with Books.create(new_db()) as other:
        import_piecemeal(other, rows, random)
        assert other.import_rows(rows).duplicates == len(rows)
        assert answers(other, months) == answers(books, months)
        for device in {row["device"] for row in rows}:
            assert other.device(device) == books.device(device)


def test_the_repository_gives_one_device_after_a_bulk_import_and_after_single_commands(
    books, new_db
):
    rows = valid_rows(Fleet(Random(0), months_from(FIRST_MONTHS[0]), UTC))
    rows = [row for row in rows if row["device"] in ("S0", "G0", "P0")]
    books.import_rows(rows)
    with Books.create(new_db()) as other:
        for row in sorted(rows, key=as_it_happened):
            assert other.record(**row).new == 1
        for device in ("S0", "G0", "P0"):
            ids = [row["id"] for row in rows if row["device"] == device]
            assert sorted(fact.id for fact in books.device(device).facts) == sorted(ids)
            assert books.device(device).version == len(ids)
            assert other.device(device) == books.device(device)
        other.record("registration", "S0", at="2019-02-01")
        assert other.device("S0") != books.device("S0")
