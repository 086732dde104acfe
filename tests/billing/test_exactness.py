"""Amounts that a float, a 64-bit integer or a short decimal would spoil."""

from decimal import Decimal, localcontext

import pytest

from ledger.rows import MAX_QUANTITY
from tests.billing.support import charges, worked
from tests.story import amounts

HUGE, COPIES = MAX_QUANTITY - 1, 2000


@pytest.mark.parametrize(
    ("plan", "record", "fee", "cost"),
    [
        ("SBD-10", "data {}", "21", f"15*0.50 + 25*0.34 + ({COPIES}*({HUGE}+1)/1000 - 50)*0.17"),
        ("GONETS-30", "data {}", "470", f"({COPIES}*{HUGE}/1000 - 30)*30"),
        # Put on one scale with the bundle's bytes, these seconds overflow 64 bits.
        ("OP-COMBO-C", "voice {} isu", "262.5", f"({COPIES}*({HUGE}+1)/60 - 262.5/0.59)*0.63"),
    ],
    ids=["tiers", "allowance", "bundle"],
)
def test_huge_quantities_stay_exact(story, plan, record, fee, cost):
    story(f"2019-01-01 activate x acme {plan}\n2019-03-06 session x data 0")
    story(f"2019-03-05 session x {record.format(HUGE)}\n" * COPIES)
    (invoice,) = story.close("2019-03", rate="64.7347")
    assert amounts(invoice) == charges(fee=fee, usage=cost)
    rate = "64.7347" if invoice.currency == "USD" else "1"
    assert invoice.payable.total == worked(f"({fee} + {worked(cost)})*{rate}")
    for line in story.books.explain(invoice.number).lines:
        assert sum(step.amount or 0 for step in line.steps) == line.amount


def test_huge_records_that_are_rounded_one_by_one_stay_exact(story, books):
    price = "987654.321987"
    books.tariff_correct(story.tariff("inmarsat-sbb", ("8.03", price)), reason="a test")
    story("2019-01-01 activate sim acme SB.COM.10MB")
    story(f"2019-03-05 session sim data {HUGE}\n" * 2)
    megabytes = f"{-(-HUGE // 20480)}*20/1024"
    assert story.amounts("2019-03") == charges(
        fee="76.27", usage=f"({megabytes} - 10)*{price}; {megabytes}*{price}"
    )


def test_the_callers_decimal_precision_changes_nothing(story):
    with localcontext(prec=3):
        story("""
            2019-01-01 activate ship acme OP-DATA-1000-64+OP-VOICE-240
            2019-01-01 discount ship 12.75
            2019-03-16 activate buoy acme SBD-10
        """)
        (invoice,) = story.close("2019-03", rate="64.7347")
        explained = story.books.explain(invoice.number)
    assert amounts(invoice) == charges(
        activation="25.43",
        fee="21.00*16/31; 1318.13; 127.50",
        discount="-(1318.13 + 127.50)*0.1275",
    )
    assert invoice.payable.rate == Decimal("64.7347")
    assert explained == story.books.explain(invoice.number)
