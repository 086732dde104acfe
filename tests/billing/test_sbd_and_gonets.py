import pytest

from tests.billing.support import charges, lines, usage, worked
from tests.story import amounts


def monthly_usage(story, plan, sizes, service="data"):
    """What each size costs when a device of its own sends it once."""
    story(
        "\n".join(
            f"2019-01-01 activate d{n:02} acme {plan}\n2019-03-05 session d{n:02} {service} {size}"
            for n, size in enumerate(sizes)
        )
    )
    return [line for line in story.bill("2019-03").lines if line.service == service]


@pytest.mark.parametrize(
    ("plan", "billed"),
    [("SBD-0", {1: 30, 30: 30, 31: 60}), ("SBD-1", {1: 10, 10: 10, 11: 20, 31: 40})],
)
def test_an_sbd_session_is_rounded_up_to_its_plans_step(story, plan, billed):
    assert [line.used * 1000 for line in monthly_usage(story, plan, billed)] == [*billed.values()]


@pytest.mark.parametrize(
    ("plan", "costs"),
    [
        (
            "SBD-1",
            {
                1000: "0",
                1001: "0.01*2.52",
                10000: "9*2.52",
                10100: "9*2.52 + 0.1*1.26",
                25000: "9*2.52 + 15*1.26",
                25100: "9*2.52 + 15*1.26 + 0.1*0.84",
                60000: "9*2.52 + 15*1.26 + 35*0.84",
            },
        ),
        (
            "SBD-10",
            {
                10000: "0",
                10001: "0.01*0.50",
                25000: "15*0.50",
                25100: "15*0.50 + 0.1*0.34",
                50000: "15*0.50 + 25*0.34",
                50100: "15*0.50 + 25*0.34 + 0.1*0.17",
            },
        ),
    ],
)
def test_tiers_are_graduated_and_the_months_volume_is_not_rounded(story, plan, costs):
    found = monthly_usage(story, plan, costs)
    assert [line.amount for line in found] == [worked(cost) for cost in costs.values()]


def test_only_the_first_paid_tier_reaches_down_and_one_line_shows_them_all(story):
    story("2019-04-16 activate buoy acme SBD-1\n2019-04-20 session buoy data 30000")
    (line,) = (line for line in story.bill("2019-04").lines if line.charge == "usage")
    assert line.amount == worked("9.5*2.52 + 15*1.26 + 5*0.84")
    assert [f"{t.start}–{t.end}: {t.quantity} × {t.price}" for t in line.tiers] == [
        "0.5–10: 9.5 × 2.52",
        "10–25: 15 × 1.26",
        "25–50: 5 × 0.84",
    ]


def test_a_mailbox_check_costs_either_its_price_or_its_traffic(story):
    story("""
        2019-01-01 activate buoy acme SBD-0
        2019-03-05 mailbox-check buoy
        2019-03-06 mailbox-check buoy 0
        2019-03-07 mailbox-check buoy 31
        2019-03-08 session buoy data 1
    """)
    assert story.amounts("2019-03") == charges(
        fee="20.34", mailbox_checks="2*0.02", usage="(0.060 + 0.030)*1.32"
    )


def test_each_months_first_registration_is_free_even_in_a_month_of_one_day(story):
    story("""
        2019-03-31 activate buoy acme SBD-0
        2019-03-31T10:00:00Z registration buoy
        2019-04-01T10:00:00Z registration buoy
        2019-04-01T10:00:00Z registration buoy
        2019-04-30T10:00:00Z registration buoy
    """)
    assert "registrations" not in story.amounts("2019-03")
    assert story.amounts("2019-04") == charges(fee="20.34", registrations="2*0.02")


def test_gonets_charges_for_an_activation_and_for_a_deactivation(story):
    story("2019-03-31 activate mast acme GONETS-0\n2019-05-01 deactivate mast")
    assert [story.amounts(month) for month in ("2019-03", "2019-04", "2019-05")] == [
        charges(activation="230"),
        {},
        charges(deactivation="230"),
    ]


def test_gonets_counts_data_byte_by_byte(story):
    found = monthly_usage(story, "GONETS-30", [30000, 30001])
    assert [line.amount for line in found] == [0, worked("0.001*30")]


def test_an_sms_pays_for_each_hundred_bytes_begun_from_one_part_to_five(story):
    parts = {0: 1, 1: 1, 100: 1, 101: 2, 400: 4, 401: 5, 500: 5, 501: 5}
    found = monthly_usage(story, "GONETS-30", parts, "sms")
    assert [line.amount for line in found] == [10 * count for count in parts.values()]
    assert story.bill("2019-03").warnings == [
        "d07 has 1 record of sms over 500 bytes, billed as 5 parts."
    ]


def test_the_bytes_of_every_sms_go_on_the_data_line(story):
    story("""
        2019-01-01 activate mast acme GONETS-30
        2019-03-05 session mast data 29900
        2019-03-06 session mast sms 650
        2019-03-07 session mast sms-in 150
    """)
    assert usage(story.bill("2019-03")) == {
        "mast data": worked("(29.9 + 0.65 + 0.15 - 30)*30"),
        "mast sms": worked("5*10"),
    }


def test_a_block_is_free_on_gonets_0(story):
    story("2019-01-01 activate mast acme GONETS-0\n2019-02-10 block mast")
    assert story.bill("2019-03").total == 0


def test_a_discount_runs_from_its_month_until_another_or_the_subscriptions_end(story):
    story("""
        2019-01-01 activate mast acme GONETS-30
        2019-03-31 discount mast 10
        2019-05-02 discount mast 50
        2019-05-20 discount mast 0
        2019-06-01 discount mast 100
        2019-07-10 deactivate mast
        2019-07-11 activate mast acme GONETS-30
    """)
    assert [lines(story.bill(f"2019-{month:02}"), "discount") for month in range(2, 9)] == [
        [],
        [("mast", -47)],
        [("mast", -47)],
        [],
        [("mast", -470)],
        [("mast", worked("-470*10/31"))],
        [],
    ]


def test_a_discount_is_off_the_plans_fee_alone(story):
    story("""
        2019-04-01 activate mast acme GONETS-30
        2019-04-01 discount mast 12.5
        2019-04-11 block mast
        2019-04-05 session mast data 11000
    """)
    assert amounts(story.bill("2019-04")) == charges(
        activation="230",
        fee="470*10/30",
        discount="-470*10/30*0.125",
        block_fee="300*20/30",
        usage="(11 - 10)*30",
    )
    assert story.amounts("2019-05") == charges(block_fee="300")
