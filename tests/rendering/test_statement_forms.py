from datetime import date
from decimal import Decimal

import pytest

from tests.rendering.support import PAPERS, pages, table, words_of, workbook


@pytest.fixture
def part_paid(books, story, buoy):
    """500.00 in advance, 2,472.22 billed, 64.74 credited, 1,000.00 paid: 907.48 is owed."""
    books.payment_add("acme", date="2019-03-20", amount="500")
    books.payment_add("acme", date="2019-04-02", amount="1000", purpose="по счёту 1")
    books.tariff_correct(story.tariff("iridium-sbd", ("21.00", "20.00")), reason="a misprint")
    books.recalc(issue=True, reason="a misprint")
    return {"from_day": "2019-04-01", "to_day": "2019-04-30"}


@pytest.mark.parametrize("format", PAPERS)
def test_every_form_of_a_statement_has_its_figures(books, part_paid, format):
    said = words_of(books.render_statement("acme", format=format, **part_paid))
    wanted = [
        "Акт сверки взаимных расчётов за период с 1 апреля 2019 г. по 30 апреля 2019 г.",
        "Дебет, RUB Кредит, RUB Сальдо, RUB",
        "Сальдо начальное -500,00",
        "02.04.2019 Счёт № INV-000001",
        "2 472,22 1 972,22",
        "-64,74 1 907,48",
        "1 000,00 907,48",
        "по счёту 1",
        "Обороты за период 2 407,48 1 000,00 Сальдо конечное 907,48",
        "в пользу поставщика составляет 907,48 RUB (Девятьсот семь рублей 48 копеек).",
        "От покупателя",
    ]
    assert [phrase for phrase in wanted if phrase not in said] == []


def test_the_workbook_has_dates_and_numbers(books, part_paid):
    rendered = books.render_statement("acme", format="xlsx", lang="en", **part_paid)
    rows = table(workbook(rendered)["Statement"], "Date")[:6]
    assert rendered.filename == "statement-acme-2019-04-30-RUB.xlsx"
    assert rows[1]["Date"].date() == date(2019, 4, 2)
    assert [(row["Billed, RUB"], row["Paid, RUB"], row["Balance, RUB"]) for row in rows] == [
        (None, None, -500),
        (Decimal("2472.22"), None, Decimal("1972.22")),
        (Decimal("-64.74"), None, Decimal("1907.48")),
        (None, 1000, Decimal("907.48")),
        (Decimal("2407.48"), 1000, None),
        (None, None, Decimal("907.48")),
    ]


def test_it_says_who_owes_whom(books, buoy):
    def said(**options):
        return words_of(books.render_statement("acme", lang="en", **options))

    paid = books.payment_add("acme", date="2019-04-02", amount="2472.22").position
    books.payment_add("acme", date="2019-04-02", amount="1")
    books.payment_add("acme", date="2019-04-02", amount="7", currency="USD")
    assert "nothing is owed in RUB" in said(as_of=paid)
    assert "the buyer is in credit by 1.00 RUB (One rouble 00 kopecks)" in said()
    assert "The balance of -7.00 USD is kept apart" in said()


def test_a_long_statement_repeats_its_header(books, buoy):
    for number in range(1, 41):
        books.payment_add("acme", date="2019-04-01", amount=number, purpose="слово " * 40)
    sheets = pages(books.render_statement("acme", format="pdf").content)
    assert len(sheets) > 1
    assert all("Дата Документ Дебет, RUB" in page for page in sheets if "PAY-" in page)
    assert "Сальдо конечное 1 652,22" in " ".join(sheets)  # 2,472.22 − 40 × 41 / 2
