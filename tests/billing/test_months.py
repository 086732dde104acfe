"""Months and days, subscriptions, proration and rounding: what all networks share."""

import pytest

from satledger import Books
from tests.billing.support import charges, lines, unbilled, usage, worked
from tests.story import Story, amounts


@pytest.mark.parametrize(
    ("zone", "last_second", "first_second"),
    [
        ("UTC", "2019-03-31T23:59:59Z", "2019-04-01T03:00:00+03:00"),
        ("Europe/Moscow", "2019-03-31T20:59:59Z", "2019-03-31T21:00:00Z"),
        ("Europe/Moscow", "2019-03-31T23:59:59", "2019-04-01"),
        ("Asia/Kamchatka", "2019-03-31T11:59:59Z", "2019-03-31T12:00:00Z"),
        ("America/St_Johns", "2019-04-01T02:29:59Z", "2019-04-01T02:30:00Z"),
        # Summer time began that morning, so the month ends at 22:00 UTC and not at 23:00.
        ("Europe/Berlin", "2019-03-31T21:59:59Z", "2019-03-31T22:00:00Z"),
    ],
)
def test_a_month_ends_at_midnight_in_the_ledgers_zone(db, zone, last_second, first_second):
    with Books.create(db, timezone=zone) as books:
        story = Story(books)
        story(f"""
            2019-01-01 activate buoy acme GONETS-0
            {last_second} session buoy data 1000
            {first_second} session buoy data 2000
        """)
        assert story.amounts("2019-03") == charges(usage="1*26")
        assert story.amounts("2019-04") == charges(usage="2*26")


def test_the_day_of_an_activation_and_of_a_notice_is_the_ledgers_day(db):
    with Books.create(db, timezone="Europe/Moscow") as books:
        story = Story(books)
        story("""
            2019-04-15T21:00:00Z activate buoy acme SBD-10
            2019-04-26T21:00:00Z change-plan buoy SBD-30
        """)
        assert story.amounts("2019-04") == charges(activation="25.43", fee="21.00*15/30")
        assert story.amounts("2019-05") == charges(fee="21.00")  # the 27th, a day late


def test_the_hour_that_winter_time_repeats_is_ordered_by_the_instant(db):
    with Books.create(db, timezone="Europe/Berlin") as books:
        story = Story(books)
        story("""
            2019-01-01 activate sim acme SB.COM.10MB
            2019-10-27T02:10:00+01:00 session sim voice 1200 mobile
            2019-10-27T02:50:00+02:00 session sim voice 1200 fixed
            2019-10-27T02:10:00+01:00 unblock sim
            2019-10-27T02:50:00+02:00 block sim
        """)
        assert usage(story.bill("2019-10")) == {"sim voice mobile": worked("20*1.26")}


def test_a_call_belongs_wholly_to_the_month_in_which_it_started(story):
    story("""
        2019-01-01 activate sim acme OP-VOICE-0
        2019-03-31T23:59:00Z session sim voice 3600 pstn
    """)
    assert story.amounts("2019-03") == charges(usage="60*1.04")
    assert story.amounts("2019-04") == {}


def test_the_first_and_the_last_day_count_whole(story):
    story("""
        2019-04-10T18:00:00Z activate buoy acme GONETS-0
        2019-04-20T06:00:00Z deactivate buoy
        2019-04-09T23:59:59Z session buoy data 1000 id=early
        2019-04-10T00:00:00Z session buoy data 2000
        2019-04-20T23:59:59Z session buoy data 4000
        2019-04-21T00:00:00Z session buoy data 8000 id=late
    """)
    assert story.amounts("2019-04") == charges(
        activation="230", usage="(2+4)*26", deactivation="230"
    )
    assert set(unbilled(story, "2019-04")) == {"early", "late"}


@pytest.mark.parametrize(
    ("first", "last", "share"),
    [
        ("2019-02-01", "2019-02-28", "1"),
        ("2019-02-28", "2019-02-28", "1/28"),
        ("2020-02-01", "2020-02-28", "28/29"),
        ("2020-02-29", "2020-03-01", "1/29"),
        ("2019-03-02", "2019-04-01", "30/31"),
    ],
)
def test_every_network_prorates_fee_and_allowance_by_days_of_use(story, first, last, share):
    story(f"""
        {first} activate buoy a SBD-12
        {first} activate plane b SB.COM.10MB
        {first} activate ship c OP-DATA-10-128+OP-VOICE-120
        {first} activate mast d GONETS-30
        {first} session buoy data 20000
        {first} session plane data {20 * 2**20}
        {first} session plane voice 1800 mobile
        {first} session ship data 20000000
        {first} session ship voice 9000 pstn
        {first} session mast data 40000
    """)
    story("\n".join(f"{last} deactivate {name}" for name in ("buoy", "plane", "ship", "mast")))
    bills = [amounts(bill) for bill in story.books.bill(first[:7]).bills]
    assert [{key: bill[key] for key in ("fee", "usage")} for bill in bills] == [
        charges(fee=f"22.68*{share}", usage=f"(20 - 12*{share})*1.32"),
        charges(fee=f"76.27*{share}", usage=f"(20 - 10*{share})*8.03; (30 - 20*{share})*1.26"),
        charges(
            fee=f"120*{share}; 75*{share}",
            usage=f"(20 - 10*{share})*12.38; (150 - 120*{share})*0.69",
        ),
        charges(fee=f"470*{share}", usage=f"(40 - 30*{share})*30"),
    ]


def test_unused_allowance_expires(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-01-01 activate idle acme SBD-12
        2019-03-05 session buoy data 13000
    """)
    assert usage(story.bill("2019-03")) == {"buoy data": worked("(13-12)*1.32")}


def test_each_subscription_has_its_own_fee_allowance_tiers_and_free_registration(story):
    story("""
        2019-04-01 activate buoy acme SBD-10
        2019-04-15 deactivate buoy
        2019-04-16 activate buoy acme SBD-10
        2019-04-15T23:00:00Z session buoy data 30000
        2019-04-16T00:00:00Z session buoy data 20000
        2019-04-02 registration buoy
        2019-04-17 registration buoy
    """)
    assert story.amounts("2019-04") == charges(
        activation="25.43; 25.43",
        fee="21.00*15/30; 21.00*15/30",
        usage="(25-5)*0.50 + 5*0.34; (20-5)*0.50",
    )


def test_a_device_may_go_to_another_account_and_network_the_next_day(story):
    story("""
        2019-01-01 activate unit acme SBD-0
        2019-04-10 deactivate unit
        2019-04-11 activate unit borealis GONETS-0
        2019-04-10T23:59:59Z session unit data 3000
        2019-04-11T00:00:00Z session unit data 2000
    """)
    result = story.books.bill("2019-04")
    assert [(bill.account, bill.currency, amounts(bill)) for bill in result.bills] == [
        ("acme", "USD", charges(fee="20.34*10/30", usage="3*1.32")),
        ("borealis", "RUB", charges(activation="230", usage="2*26")),
    ]
    assert result.unbilled == story.books.bill("2019-04", account="acme").unbilled == []


def test_a_prorated_allowance_is_not_rounded(story):
    story("""
        2019-03-31 activate mast acme GONETS-30
        2019-03-31 session mast data 968
    """)
    # 30 KB × 1/31 is 967.74 bytes. Rounded to 968 it would cost nothing; cut to 967, 0.03.
    assert story.amounts("2019-03")["usage"] == "0.01" == str(worked("(0.968 - 30/31)*30"))


def test_each_line_is_rounded_once_half_away_from_zero_and_the_total_is_their_sum(story):
    story("""
        2019-04-16 activate a acme SBD-17
        2019-04-16 activate b acme SBD-17
        2019-04-16 activate c acme SBD-30
    """)
    bill = story.bill("2019-04")
    # 12.715, 12.715 and 22.375
    assert [str(amount) for _, amount in lines(bill, "fee")] == ["12.72", "12.72", "22.38"]
    assert bill.total == worked("3*50.84 + 12.72 + 12.72 + 22.38")


def test_records_are_not_rounded_to_cents_on_the_way(story):
    story(
        "2019-01-01 activate ship acme OP-DATA-0-128\n" + "2019-03-05 session ship data 300\n" * 9
    )
    assert usage(story.bill("2019-03")) == {"ship data": worked("9*0.0003*15")}  # 0.0045 each


def test_an_account_has_a_bill_for_each_currency_and_month_of_service_even_for_nothing(story):
    story("""
        2019-03-31 activate plane acme SB.COM.0MB
        2019-05-01 deactivate plane
        2019-04-30 activate mast acme GONETS-0
    """)
    months = ("2019-02", "2019-03", "2019-04", "2019-05", "2019-06")
    assert [[(b.currency, str(b.total)) for b in story.books.bill(m).bills] for m in months] == [
        [],
        [("USD", "0.00")],
        [("RUB", "230.00"), ("USD", "0.00")],
        [("RUB", "0.00"), ("USD", "0.00")],
        [("RUB", "0.00")],
    ]


def test_a_session_of_nothing_is_free_unless_it_is_an_sms(story):
    story("""
        2019-01-01 activate buoy a SBD-0
        2019-01-01 activate plane b SB.COM.0MB
        2019-01-01 activate ship c OP-DATA-0-128
        2019-01-01 activate mast d GONETS-0
        2019-03-05 session buoy data 0
        2019-03-05 session plane data 0
        2019-03-05 session plane voice 0 iridium
        2019-03-05 session plane isdn 0 fixed
        2019-03-05 session plane stream 0 32
        2019-03-05 session plane sms 0
        2019-03-05 session ship voice 0 other-sat
        2019-03-05 session mast sms-in 0
        2019-03-05 session mast sms 0
    """)
    result = story.books.bill("2019-03")
    assert [usage(bill) for bill in result.bills] == [
        {},
        {"plane sms": worked("0.46")},
        {},
        {"mast sms": worked("10")},
    ]
    assert result.unbilled == []
