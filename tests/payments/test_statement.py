import pytest

from satledger import NotFound, Refused


@pytest.fixture
def history(books, story, invoiced, set_today):
    """+1,260.00 on 2 April, −1,000.00 on 10 April, −60.00 on 30 April, +1,200.00 on 1 May."""
    books.payment_add("acme", date="2019-04-10", amount="1000")
    books.tariff_correct(story.tariff("iridium-sbd", ("21.00", "20.00")), reason="a misprint")
    books.recalc(issue=True, reason="a misprint")
    set_today("2019-05-01")
    story.close("2019-04")


def figures(statement):
    return statement.opening, statement.billed, statement.paid, statement.closing


def test_each_invoice_correction_and_payment_moves_the_balance(books, history):
    told = books.statement("acme").model_dump(mode="json")
    assert (told["opening"], told["closing"], told["currency"]) == ("0.00", "1400.00", "RUB")
    assert [(e["date"], e["number"], e["amount"], e["balance"]) for e in told["entries"]] == [
        ("2019-04-02", "INV-000001", "1260.00", "1260.00"),
        ("2019-04-10", "PAY-000001", "-1000.00", "260.00"),
        ("2019-04-30", "COR-000001", "-60.00", "200.00"),
        ("2019-05-01", "INV-000003", "1200.00", "1400.00"),
    ]


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2019-04-10", "2019-04-30", (1260, -60, 1000, 200)),
        ("2019-04-11", "2019-04-29", (260, 0, 0, 260)),
        (None, "2019-04-01", (0, 0, 0, 0)),
        ("2020-01-01", None, (1400, 0, 0, 1400)),
    ],
)
def test_a_period_includes_both_its_days(books, history, first, last, expected):
    assert figures(books.statement("acme", from_day=first, to_day=last)) == expected


def test_as_of_gives_the_statement_that_was_sent_then(books, history, set_today):
    sent = books.statement("acme")
    pdf = books.render_statement("acme", format="pdf").content
    set_today("2019-06-01")
    books.payment_add("acme", date="2019-04-11", amount="400")
    books.account_set("acme", name="Renamed", language="en")
    assert books.statement("acme").closing == 1000
    assert books.statement("acme", as_of=sent.position) == sent
    assert books.statement("acme", as_of="2019-05-31") == sent
    assert books.render_statement("acme", format="pdf", as_of=sent.position).content == pdf


def test_dollar_and_rouble_bills_of_a_rouble_payer_make_one_balance(books, story):
    story("2019-01-10 activate a acme SBD-10\n2019-01-10 activate g acme GONETS-30")
    story.close("2019-03")
    assert books.statement("acme").closing == 21 * 60 + 470


def test_a_dollar_payers_rouble_bills_are_never_added_to_its_dollars(books, story):
    books.account_set("jet", pays_in="USD")
    story("2019-01-10 activate a jet SBD-10\n2019-01-10 activate g jet GONETS-30")
    story.close("2019-03")
    assert books.payment_add("jet", date="2019-04-02", amount="20").currency == "USD"
    statement = books.statement("jet")
    assert (statement.currency, statement.closing) == ("USD", 1)
    assert [(other.currency, other.closing) for other in statement.other_currencies] == [
        ("RUB", 470)
    ]
    assert "470.00 RUB" in statement.warnings[0]
    assert books.statement("jet", currency="RUB").closing == 470


def test_a_backward_period_and_an_unknown_account_are_refused(books, invoiced):
    with pytest.raises(Refused, match="before it begins"):
        books.statement("acme", from_day="2019-04-02", to_day="2019-04-01")
    with pytest.raises(NotFound, match="no account 'nobody'"):
        books.statement("nobody")
