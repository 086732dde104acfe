import pytest

from satledger import Refused

SESSION = {"at": "2019-04-05", "service": "data", "quantity": 500}


@pytest.fixture
def april(story):
    story("""
        2019-04-01 activate buoy acme SBD-10
        2019-04-20 deactivate buoy
    """)
    story.close("2019-04")
    return story.books


def test_a_recorded_event_can_be_voided_by_the_id_that_it_reports(april):
    recorded = april.record("session", "buoy", **SESSION)
    assert april.record("session", "buoy", **SESSION).id is None
    april.record("void", "buoy", at="2019-05-01", target=recorded.id, reason="a slip")
    assert april.recalc().corrections == []


def test_an_event_that_was_typed_in_cites_no_file(april):
    april.record("session", "buoy", **SESSION | {"quantity": 20_000})
    (correction,) = april.recalc(issue=True, reason="late").corrections
    assert [cause.file for cause in correction.causes] == [None]
    with pytest.raises(Refused) as refused:
        april.record("session", "buoy", **SESSION | {"quantity": -1})
    (problem,) = refused.value.problems
    assert (problem.file, problem.line, problem.column) == (None, None, "quantity")
    assert april.verify().ok


@pytest.mark.parametrize(
    ("device", "changed"),
    [("ghost", {}), ("buoy", {"at": "2019-04-21"}), ("buoy", {"service": "voice"})],
    ids=["unknown device", "after its deactivation", "no price"],
)
def test_late_usage_that_no_bill_can_take_is_pointed_out_once(april, device, changed):
    told = "2019-04 is closed, and 1 of its new records cannot be billed."
    assert told in april.record("session", device, **SESSION | changed).warnings[-1]
    billable = april.record("session", "buoy", **SESSION)
    assert not any("cannot be billed" in warning for warning in billable.warnings)


def test_an_open_month_may_wait_for_its_activation(april):
    assert april.record("session", "ghost", **SESSION | {"at": "2019-05-05"}).warnings == []
