"""PostgreSQL gives the answers that SQLite gives."""

import tomllib
from datetime import UTC, datetime
from pathlib import Path

from ledger.store import writer
from satledger import Books, Upload
from tests.story import Story

CASES = Path(__file__).parents[1] / "fixtures" / "worked-examples.toml"
# Their order by code point is not a dictionary's.
ACCOUNTS = ["acme", "Zenith", "a-z", "Ёлка", "арктика"]


def office_life(books):
    story = Story(books)
    for number, account in enumerate(ACCOUNTS):
        yield story(f"""
            2019-01-01 activate {account}-buoy {account} SBD-10 aliases=alias-{number}
            2019-03-05 session alias-{number} data 30000 id=S-1
        """)
        yield books.account_set(account, name=f"ООО «{account}»")
    yield story("2019-03-06 session stranger data 10")
    yield books.seller_set(name="Seller")
    yield story.close("2019-03")
    yield story("2019-04-02 void acme-buoy S-1")
    dearer = story.tariff("iridium-sbd", ("21.00", "22.00"))
    yield books.recalc(with_tariff=dearer)
    yield books.tariff_correct(dearer, reason="a misprint")
    yield books.recalc(issue=True, reason="a misprint")
    yield (dispute := books.dispute_open("INV-000001", claim="too much", line=1))
    yield books.dispute_resolve(dispute.id, outcome="upheld", reason="goodwill", credit="1.00")
    yield books.payment_add("acme", date="2019-04-10", amount="100.00")
    figures = Upload("figures.csv", b"month,account,amount\n2019-03,acme,1.00\n")
    for _ in ("as written", "as rebuilt"):
        yield from (books.bill("2019-03"), books.bill("2019-03", as_of=12), books.documents())
        yield from (books.explain("INV-000002", line=1), books.history("acme-buoy"), books.cards())
        yield from (books.account_list(), books.tariff_list(), books.vat_list(), books.overview())
        yield from (books.dispute_list(), books.dispute_show(dispute.id), books.payment_list())
        yield from (books.statement("acme"), books.reconcile(figures), books.search("a"))
        yield from (books.subscriptions("acme"), books.document_index(), books.commit_list())
        yield from (books.commit_show(2), books.event_show(9), books.tariff_history("iridium-sbd"))
        yield from (books.device_month("acme-buoy", month="2019-03"), books.verify())
        yield books.render("INV-000001", format="csv")
        yield books.pack_file("COR-000001")
        yield books.rebuild()


def test_a_month_in_the_office(postgres, db, monkeypatch):
    monkeypatch.setattr(writer, "clock", lambda: datetime(2019, 5, 1, tzinfo=UTC))
    with postgres.database() as url, Books.create(url) as server, Books.create(db) as file:
        for on_server, in_file in zip(office_life(server), office_life(file), strict=True):
            if hasattr(in_file, "ledger"):
                on_server.ledger = in_file.ledger
            assert on_server == in_file


def test_the_worked_examples_of_all_four_networks(postgres):
    for case in tomllib.loads(CASES.read_text(encoding="utf-8"))["case"][::3]:
        with postgres.database() as url, Books.create(url) as books:
            books.import_files(Upload("events.csv", case["events"].encode()))
            for expected in case["bill"]:
                (bill,) = books.bill(expected["month"]).bills
                assert str(bill.total) == expected["total"], case["name"]
