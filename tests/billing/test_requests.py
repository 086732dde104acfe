"""When plan changes and blocks take effect, and what a block costs."""

import pytest

from tests.billing.support import charges, lines, worked
from tests.story import amounts


@pytest.mark.parametrize(
    ("in_time", "late", "next_month", "month_after"),
    [
        ("2019-03-27T23:59:59Z", "2019-03-28", "2019-04", "2019-05"),  # it ends on a Sunday
        ("2019-04-26", "2019-04-27", "2019-05", "2019-06"),  # a weekend among the last days
        ("2019-12-27", "2019-12-28", "2020-01", "2020-02"),  # 31 December was worked
        ("2020-02-26", "2020-02-27", "2020-03", "2020-04"),  # the leap day was a Saturday
        ("2024-02-27", "2024-02-28", "2024-03", "2024-04"),  # the leap day was worked
        ("2024-04-25", "2024-04-26", "2024-05", "2024-06"),  # Saturday 27 worked; 29 and 30 off
        ("2024-12-26", "2024-12-27", "2025-01", "2025-02"),  # Saturday 28 worked; 30 and 31 off
        ("2025-12-26", "2025-12-29", "2026-01", "2026-02"),  # 31 December off
    ],
)
def test_sbd_notice_ends_on_the_third_last_working_day(
    story, in_time, late, next_month, month_after
):
    story(f"""
        2019-01-01 activate change a SBD-12
        2019-01-01 activate block a SBD-12
        2019-01-01 activate unblock a SBD-12
        2019-01-01 activate change-late b SBD-12
        2019-01-01 activate block-late b SBD-12
        2019-01-01 activate unblock-late b SBD-12
        2019-01-10 block unblock
        2019-01-10 block unblock-late
        {in_time} change-plan change SBD-30
        {in_time} block block
        {in_time} unblock unblock
        {late} change-plan change-late SBD-30
        {late} block block-late
        {late} unblock unblock-late
    """)
    before, after = ["22.68", "22.68", "1.73"], ["1.73", "44.75", "22.68"]

    def fees(month):
        return [[str(line.amount) for line in b.lines] for b in story.books.bill(month).bills]

    assert fees(in_time[:7]) == [before, before]
    assert fees(next_month) == [after, before]
    assert fees(month_after) == [after, after]


@pytest.mark.parametrize(
    ("old", "old_fee", "new", "new_fee"),
    [
        ("SB.COM.10MB", "76.27", "SB.COM.100MB", "661.02"),
        ("OP-DATA-10-128", "120", "OP-COMBO-B", "132"),
        ("GONETS-30", "470", "GONETS-50", "720"),
    ],
)
def test_elsewhere_a_plan_changes_on_the_next_first_without_notice(
    story, old, old_fee, new, new_fee
):
    story(f"""
        2019-01-01 activate x acme {old}
        2019-04-30T23:59:59Z change-plan x {new}
        2019-05-01 change-plan x {old}
    """)
    assert [story.amounts(month) for month in ("2019-04", "2019-05", "2019-06")] == [
        charges(fee=old_fee),
        charges(fee=new_fee),
        charges(fee=old_fee),
    ]


def test_a_blocked_sbd_month_has_the_block_fee_no_allowance_and_a_warning(story):
    story("""
        2019-01-01 activate buoy acme SBD-10
        2019-02-11 block buoy
        2019-03-05 session buoy data 30000
        2019-03-06 registration buoy
        2019-03-07 registration buoy
    """)
    bill = story.bill("2019-03")
    assert amounts(bill) == charges(
        block_fee="1.73", usage="25*0.50 + 5*0.34", registrations="(2-1)*0.02"
    )
    assert "buoy has 3 records on blocked days, billed all the same." in bill.warnings


@pytest.mark.parametrize(
    ("plan", "size", "fee"), [("SB.COM.10MB", 2**20, "76.27"), ("OP-DATA-10-128", 10**6, "120")]
)
def test_on_swiftbroadband_and_openport_fee_and_allowance_go_on_while_blocked(
    story, plan, size, fee
):
    story(f"""
        2019-01-01 activate x acme {plan}
        2019-03-05T12:00:00Z block x
        2019-03-05T06:00:00Z session x data {10 * size}
    """)
    bill = story.bill("2019-03")
    assert amounts(bill) == charges(fee=fee)
    assert "x has 1 record on blocked days, billed all the same." in bill.warnings


def test_on_gonets_the_day_of_a_block_is_blocked_and_the_day_of_an_unblock_is_not(story):
    story("""
        2019-01-01 activate mast acme GONETS-30
        2019-03-30T23:00:00Z block mast
        2019-04-03T23:00:00Z unblock mast
        2019-03-29T23:59:59Z session mast data 30000
        2019-04-03T00:00:00Z session mast data 30000
    """)
    march, april = story.bill("2019-03"), story.bill("2019-04")
    assert amounts(march) == charges(fee="470*29/31", block_fee="300*2/31", usage="30*2/31*30")
    assert amounts(april) == charges(fee="470*28/30", block_fee="300*2/30", usage="30*2/30*30")
    assert march.warnings == april.warnings == []


def test_a_block_and_its_unblock_on_one_day_leave_no_blocked_day(story):
    story("""
        2019-01-01 activate mast acme GONETS-30
        2019-03-10 unblock mast
        2019-03-10 block mast
    """)
    assert story.amounts("2019-03") == charges(fee="470")


def test_of_two_requests_for_one_day_the_later_wins(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-05-06 change-plan buoy SBD-3 id=a
        2019-04-29 change-plan buoy SBD-30 id=b
        2019-04-30 block buoy
        2019-05-07 unblock buoy
    """)
    assert story.amounts("2019-05") == charges(fee="22.68")
    assert story.amounts("2019-06") == charges(fee="8.34")


def test_requests_of_one_instant_go_by_their_ids_as_text(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-03-05 change-plan buoy SBD-3 id=9
        2019-03-05 change-plan buoy SBD-30 id=10
    """)
    assert story.amounts("2019-04") == charges(fee="8.34")


def test_at_one_instant_an_activation_is_first_and_a_deactivation_last(story):
    story("""
        2019-04-10 deactivate sim id=a
        2019-04-10 add-option sim static-ip id=b
        2019-04-10 activate sim acme SB.COM.0MB id=c
    """)
    assert story.amounts("2019-04") == charges(option="52.20*1/30")


def test_an_operator_may_set_the_effective_day(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-04-30 change-plan buoy SBD-30 effective=2019-04-01
        2019-04-30 block buoy effective=2019-05-11
    """)
    assert story.amounts("2019-03") == charges(fee="22.68")
    assert story.amounts("2019-04") == charges(fee="44.75")
    assert story.amounts("2019-05") == charges(fee="44.75*10/31", block_fee="1.73*21/31")


def test_requests_pending_at_a_deactivation_lapse(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-03-05 change-plan buoy SBD-30
        2019-03-06 block buoy
        2019-03-10 deactivate buoy
        2019-03-11 activate buoy acme SBD-12
    """)
    assert story.amounts("2019-04") == charges(fee="22.68")


def test_a_block_ends_with_its_subscription(story):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-01-10 block buoy
        2019-04-10 deactivate buoy
        2019-04-11 activate buoy acme SBD-12
    """)
    assert story.amounts("2019-04") == charges(
        block_fee="1.73*10/30", activation="50.84", fee="22.68*20/30"
    )


def test_a_plan_change_pays_no_activation_fee(story):
    story("2019-03-01 activate buoy acme SBD-0\n2019-03-01 change-plan buoy SBD-30")
    assert lines(story.bill("2019-03"), "activation") == [("buoy", worked("10.16"))]
    assert story.amounts("2019-04") == charges(fee="44.75")


def test_a_newer_calendar_moves_no_old_bill(story, monkeypatch):
    story("2019-01-01 activate buoy acme SBD-12\n2019-05-29 change-plan buoy SBD-30")
    story.rate("2019-06-29", "63.0756")
    monkeypatch.setattr("tariffs.calendar.is_working_day", lambda day: day.day not in (30, 31))
    story.books.rebuild()
    assert story.bill("2019-06").payable.total == worked("44.75*63.0756")
    # The new calendar is in force all the same: it makes the same request late.
    story("2019-01-01 activate new other SBD-12\n2019-05-29 change-plan new SBD-30")
    assert story.amounts("2019-06", account="other") == charges(fee="22.68")
