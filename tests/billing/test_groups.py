"""OpenPort's dynamic groups."""

import pytest

from tests.billing.support import charges, lines, usage, worked


def members(ships, day="2016-01-01", plan="OP-DATA-10-128", group="north"):
    return "".join(
        f"{day} activate {ship} acme {plan}\n{day} join-group {ship} {group}\n" for ship in ships
    )


def leaving(ships, day):
    return "".join(f"{day} leave-group {ship} north\n" for ship in ships)


def test_prorated_allowances_are_pooled_and_the_overage_is_the_groups_line(story):
    story(members("abcd") + members("e", "2016-04-16"))
    story("2016-04-05 session a data 40000000\n2016-04-20 session e data 5000000")
    assert usage(story.bill("2016-04")) == {}
    story("2016-04-21 session b data 1000000")
    bill = story.bill("2016-04")
    assert usage(bill) == {"north data": worked("(46 - 4*10 - 10*15/30)*12.38")}
    assert lines(bill, "group-surcharge") == [*((ship, 12) for ship in "abcd"), ("e", 6)]


def test_the_surcharge_is_a_tenth_of_the_undiscounted_data_fee_and_calls_are_not_pooled(story):
    story(members("ab", plan="OP-DATA-75-64+OP-VOICE-120") + members("c", plan="OP-DATA-75-64"))
    story("""
        2016-01-01 discount a 50
        2016-02-05 session a voice 7260 pstn
        2016-02-05 session c data 450000000
    """)
    bill = story.bill("2016-02")
    assert lines(bill, "group-surcharge") == [(ship, worked("40.078")) for ship in "abc"]
    assert usage(bill) == {"a voice pstn": worked("1*0.69")}


def test_vsat_plans_can_be_grouped(story):
    story(members("ab", plan="OP-VSAT-200 vsat=yes") + "2016-02-05 session a data 401000000")
    assert story.amounts("2016-02") == charges(fee="2*300", group_surcharge="2*30", usage="1.88")


def test_a_sim_is_a_member_for_the_whole_months_in_which_it_joins_and_leaves(story):
    story(members("abcde") + "2016-01-01 activate f acme OP-DATA-10-128")
    story("2016-03-31 join-group f north\n2016-05-01 leave-group f north")
    story("\n".join(f"2016-0{month}-15 session f data 11000000" for month in range(2, 7)))
    alone = {"f data": worked("1*12.38")}
    assert [usage(story.bill(f"2016-0{m}")) for m in range(2, 7)] == [alone, {}, {}, {}, alone]


def test_a_group_has_three_months_to_reach_five_members(story):
    story(members("abcd", "2016-01-31") + members("e", "2016-05-31"))
    story("\n".join(f"2016-0{month}-15 session a data 11000000" for month in (3, 4, 5)))
    assert story.amounts("2016-03") == charges(fee="4*120", group_surcharge="4*12")
    assert story.amounts("2016-04") == charges(fee="4*120", usage="1*12.38")
    assert story.amounts("2016-05") == charges(fee="4*120; 120/31", group_surcharge="4*12; 12/31")
    warned = [
        any("4 of the 5 members" in warning for warning in story.bill(month).warnings)
        for month in ("2016-03", "2016-04", "2016-05")
    ]
    assert warned == [False, True, False]


@pytest.mark.parametrize(
    ("day", "penalty"),
    [("2016-01-20", "11*120*5"), ("2016-11-30", "1*120*5"), ("2016-12-01", None)],
)
def test_closing_before_the_twelfth_month_pays_for_the_months_left(story, day, penalty):
    story(members("abcde") + leaving("abcde", day))
    expected = [("north", worked(penalty))] if penalty else []
    assert lines(story.bill(day[:7]), "group-penalty") == expected
    assert story.amounts("2017-01") == charges(fee="5*120")


def test_the_penalty_is_the_full_data_fee_for_the_most_members_of_any_month(story):
    story(members("abcde", plan="OP-DATA-25-32+OP-VOICE-120"))
    story(members("f", "2016-02-20", "OP-DATA-25-32") + members("g", "2016-03-01", "OP-DATA-25-32"))
    story(leaving("ab", "2016-02-10") + leaving("cdef", "2016-04-10"))
    story("2016-04-01 discount g 50\n2016-07-03 deactivate g")
    assert "group-penalty" not in story.amounts("2016-06")
    assert story.amounts("2016-07")["group-penalty"] == str(worked("(12 - 7)*192.38*6"))


def test_a_group_stays_open_if_someone_joins_in_the_month_in_which_the_rest_leave(story):
    story(members("ab") + leaving("ab", "2016-02-05") + members("c", "2016-02-29"))
    assert "group-penalty" not in story.amounts("2016-02")
    assert lines(story.bill("2016-03"), "group-surcharge") == [("c", 12)]


def test_all_members_may_change_plan_in_one_import(story):
    story(members("abcde"))
    story("\n".join(f"2016-03-1{n} change-plan {s} OP-DATA-25-64" for n, s in enumerate("abcde")))
    assert story.amounts("2016-04") == charges(
        fee="5*203.06", group_surcharge="; ".join(["20.306"] * 5)
    )


def test_a_sim_may_join_another_group_in_the_month_after_it_left(story):
    story(members("ab") + members("c", group="south") + leaving("a", "2016-01-31"))
    story("2016-02-01 join-group a south\n2016-02-05 session a data 21000000")
    assert usage(story.bill("2016-02")) == {"south data": worked("(21 - 2*10)*12.38")}


def test_a_member_may_take_another_plan_from_the_month_after_it_leaves(story):
    story(members("ab") + "2016-02-10 change-plan a OP-COMBO-A\n" + leaving("a", "2016-02-29"))
    assert story.amounts("2016-03") == charges(fee="75 + 120", group_surcharge="12")
