import pytest

from tests.billing.support import charges, lines, usage, worked

NEAR = ("pstn", "isu", "voicemail", "plus-one", "two-stage")


def test_a_data_and_a_voice_plan_are_two_fee_lines_in_either_spelling(story):
    story("""
        2019-01-01 activate a acme OP-DATA-75-128+OP-VOICE-120
        2019-01-01 activate b acme OP-VOICE-120+OP-DATA-75-128
    """)
    assert lines(story.bill("2019-03"), "fee") == [
        (ship, worked(fee)) for ship in "ab" for fee in ("421.88", "75")
    ]


@pytest.mark.parametrize("plan", ["OP-VOICE-0", "OP-DATA-10-128"])
def test_calls_without_a_package_have_the_prices_of_voice_0(story, plan):
    prices = dict(zip(NEAR, ["1.04", "0.72", "0.72", "1.04", "1.04"], strict=True))
    prices["other-sat"] = "10.53"
    story(f"2019-01-01 activate ship acme {plan}")
    story("\n".join(f"2019-03-05 session ship voice 60 {to}" for to in prices))
    assert usage(story.bill("2019-03")) == {
        f"ship voice {to}": worked(p) for to, p in prices.items()
    }


def test_each_call_is_rounded_up_to_twenty_seconds_and_data_has_no_step(story):
    story("""
        2019-01-01 activate ship acme OP-DATA-0-128
        2019-03-05 session ship voice 1 pstn
        2019-03-06 session ship voice 20 pstn
        2019-03-07 session ship voice 21 pstn
        2019-03-05 session ship data 333
        2019-03-06 session ship data 1
    """)
    assert usage(story.bill("2019-03")) == {
        "ship voice pstn": worked("(20 + 20 + 40)/60*1.04"),
        "ship data": worked("334/1000000*15"),
    }


def test_included_minutes_serve_every_destination_but_other_satellites(story):
    story("2019-01-01 activate ship acme OP-VOICE-120\n2019-03-01 session ship voice 60 other-sat")
    story("\n".join(f"2019-03-05 session ship voice 1440 {to}" for to in NEAR))  # 5 × 24 minutes
    assert usage(story.bill("2019-03")) == {"ship voice other-sat": worked("10.53")}
    story("2019-03-06 session ship voice 1 isu")
    assert usage(story.bill("2019-03"))["ship voice isu"] == worked("20/60*0.69")


@pytest.mark.parametrize(
    ("data_day", "expected"),
    [
        ("04", {"ship voice pstn": "(60 - (1 - 4/5)*75/0.89)*0.90"}),
        ("06", {"ship data": "(4 - (1 - 60*0.89/75)*5)*15"}),
    ],
)
def test_a_bundle_is_first_come_first_served(story, data_day, expected):
    story(f"""
        2019-01-01 activate ship acme OP-COMBO-A
        2019-03-05 session ship voice 3600 pstn
        2019-03-{data_day} session ship data 4000000
    """)
    assert usage(story.bill("2019-03")) == {name: worked(cost) for name, cost in expected.items()}


def test_a_bundle_that_is_just_full_costs_nothing_more_and_the_next_record_pays(story):
    story("""
        2019-01-01 activate ship acme OP-COMBO-E
        2019-03-01 session ship voice 60 other-sat
        2019-03-05 session ship voice 150000 isu
        2019-03-06 session ship data 350000000
    """)
    assert story.amounts("2019-03") == charges(fee="1050", usage="10.53")
    story("2019-03-07 session ship voice 1 pstn")
    assert story.amounts("2019-03") == charges(fee="1050", usage="10.53; 20/60*0.45")


def test_a_bundle_is_prorated(story):
    story("""
        2019-04-21 activate ship acme OP-COMBO-D
        2019-04-22 session ship data 55000000
        2019-04-23 session ship voice 12000 pstn
    """)
    assert story.amounts("2019-04") == charges(
        fee="525*10/30", usage="(200 - (10/30 - 55/220)*2120)*0.54"
    )


def test_a_vsat_plan_has_its_own_call_prices_and_no_minutes(story):
    story("""
        2019-01-01 activate ship acme OP-VOICE-120
        2019-02-10 change-plan ship OP-VSAT-200 vsat=yes
    """)
    story("\n".join(f"2019-03-05 session ship voice 60 {to}" for to in (*NEAR, "other-sat")))
    assert story.amounts("2019-03") == charges(fee="300", usage="5*0.44 + 10.53")


def test_a_discount_is_one_line_from_the_exact_fees_of_both_plans(story):
    story("2019-03-29 activate ship acme OP-DATA-25-64+OP-VOICE-240\n2019-03-29 discount ship 50")
    bill = story.bill("2019-03")
    assert lines(bill, "fee") == [("ship", worked("203.06*3/31")), ("ship", worked("127.50*3/31"))]
    # 15.9948, where half of the rounded fees would be 15.995.
    assert lines(bill, "discount") == [("ship", worked("-(203.06 + 127.50)*3/31/2"))]


def test_a_month_on_a_vsat_plan_gets_no_discount(story):
    story("""
        2019-01-01 activate ship acme OP-DATA-10-128
        2019-01-01 discount ship 10
        2019-02-10 change-plan ship OP-VSAT-200 vsat=yes
        2019-03-10 change-plan ship OP-COMBO-A
    """)
    assert [story.amounts(month) for month in ("2019-02", "2019-03", "2019-04")] == [
        charges(fee="120", discount="-12"),
        charges(fee="300"),
        charges(fee="75", discount="-7.50"),
    ]


def test_each_card_is_a_line_in_the_month_of_its_purchase(story):
    story("""
        2019-01-01 activate ship acme OP-VOICE-0
        2019-03-31 buy-card ship GOCHAT-5 C-1
        2019-03-31 buy-card ship GOCHAT-5 C-2
        2019-03-31 buy-card ship GOCHAT-45 C-3
        2019-03-31 buy-card ship GOCHAT-90 C-4
    """)
    prices = sorted(str(amount) for _, amount in lines(story.bill("2019-03"), "card"))
    assert prices == ["25.65", "4.88", "4.88", "47.25"]
    assert story.amounts("2019-04") == {}


def test_a_call_on_a_card_is_never_billed_and_uses_no_allowance(story):
    story("""
        2019-01-01 activate ship acme OP-VOICE-120
        2019-03-01 session ship voice 6000 pstn card=never-bought
        2019-03-02 session ship voice 600 other-sat card=never-bought
        2019-03-05 session ship voice 7200 pstn
    """)
    assert story.amounts("2019-03") == charges(fee="75")
    assert story.books.bill("2019-03").unbilled == []


def test_a_card_does_not_make_data_free(story):
    story(
        "2019-01-01 activate ship acme OP-DATA-0-128\n2019-03-05 session ship data 1000000 card=C"
    )
    bill = story.bill("2019-03")
    assert usage(bill) == {"ship data": 15}
    assert "ship has 1 record with a card, which cannot pay for data." in bill.warnings


def test_cards_report_balances_overdrafts_and_unknown_cards(story, books):
    bought = story("""
        2019-01-01 activate ship acme OP-VOICE-0
        2019-01-01 activate boat borealis OP-DATA-0-128
        2019-03-01 buy-card ship GOCHAT-5 empty
        2019-03-01 buy-card ship GOCHAT-5 over
        2019-03-01 buy-card ship GOCHAT-5 topped
        2019-04-01 buy-card ship GOCHAT-45 topped
    """)
    story("""
        2019-03-05 session ship voice 281 pstn card=empty
        2019-03-06 session ship voice 600 pstn card=empty id=wrong
        2019-03-07 void ship wrong
        2019-03-05 session ship voice 301 pstn card=over
        2019-03-05 session ship voice 41 pstn card=topped
        2019-05-05 session boat voice 101 isu card=topped
        2019-03-05 session boat voice 60 isu card=stray
    """)
    assert [(c.card, c.status, c.calls, str(c.balance)) for c in books.cards().cards] == [
        ("empty", "ok", 1, "0"),
        ("over", "overdrawn", 1, "-0.333333"),
        ("stray", "unknown", 1, "-1"),
        ("topped", "ok", 2, str(5 + 45 - 1 - 2)),
    ]
    assert [card.card for card in books.cards(account="borealis").cards] == ["stray"]
    assert [card.balance for card in books.cards(as_of=bought.position).cards] == [5, 5, 50]
