"""`history` answers "why did my plan not change in May?"."""

from datetime import date

from tests.billing.support import refused


def requests(books, device, **options):
    events = books.history(device, **options).events
    return {e.id: (e.status, str(e.effective)) for e in events if e.effective}


def event(books, device, id):
    (found,) = (each for each in books.history(device).events if each.id == id)
    return found


def test_a_request_shows_its_deadline_its_effective_day_and_its_origin(story, books):
    story("2019-01-01 activate buoy acme SBD-12")
    story("2019-04-29 change-plan buoy SBD-30", name="letters.csv", by="olga")
    (request,) = books.history("buoy", month="2019-05").events
    assert (request.deadline, request.effective) == (date(2019, 4, 26), date(2019, 6, 1))
    assert request.note == "missed the deadline of 2019-04-26, so takes effect on 2019-06-01"
    assert (request.file, request.line, request.by) == ("letters.csv", 1, "olga")


def test_each_request_tells_what_became_of_it(story, books):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-02-26 change-plan buoy SBD-0 id=a
        2019-03-28 change-plan buoy SBD-1 id=b
        2019-04-02 change-plan buoy SBD-3 id=c
        2019-04-29 block buoy id=d
        2019-06-20 unblock buoy effective=2019-06-21 id=e
        2019-07-01 change-plan buoy SBD-8 id=f
        2019-07-31 deactivate buoy
    """)
    assert requests(books, "buoy") == {
        "a": ("in-time", "2019-03-01"),
        "b": ("overridden", "2019-05-01"),
        "c": ("in-time", "2019-05-01"),
        "d": ("late", "2019-06-01"),
        "e": ("explicit", "2019-06-21"),
        "f": ("lapsed", "2019-08-01"),
    }
    (held,) = books.history("buoy").subscriptions
    assert [(span.plan, str(span.start), str(span.end)) for span in held.plans] == [
        ("SBD-12", "2019-01-01", "2019-02-28"),
        ("SBD-0", "2019-03-01", "2019-04-30"),
        ("SBD-3", "2019-05-01", "2019-07-31"),
    ]
    assert [(str(span.start), str(span.end)) for span in held.blocks] == [
        ("2019-06-01", "2019-06-20")
    ]


def test_a_voided_request_is_not_said_to_take_effect(story, books):
    story("2019-01-01 activate buoy acme SBD-12\n2019-04-05 change-plan buoy SBD-30 id=c")
    story("2019-09-01 void buoy c")
    request = event(books, "buoy", "c")
    assert (request.voided, request.status) == (True, "voided")
    assert "takes effect" not in request.note


def test_a_months_history_shows_why_its_events_were_voided_whenever_that_was(story, books):
    story("""
        2019-01-01 activate buoy acme SBD-12
        2019-03-05 session buoy data 10 id=wrong
        2019-03-06 session buoy data 10 id=right
        2019-04-05 session buoy data 10 id=april
        2019-09-01 void buoy wrong "sent twice" id=v1
        2019-09-02 void buoy right id=v2
        2019-09-03 void buoy v2 id=v3
        2019-09-04 void buoy april
    """)
    march = books.history("buoy", month="2019-03").events
    assert [(each.id, each.voided) for each in march] == [
        ("wrong", True),
        ("right", False),
        ("v1", False),
        ("v2", True),
        ("v3", False),
    ]
    assert march[2].reason == "sent twice"


def test_an_aircrafts_plan_change_outlives_the_sim_that_asked_for_it(story, books):
    story("""
        2019-01-01 activate a acme SB.COM.10MB aircraft=RA-1
        2019-01-01 activate b acme SB.COM.10MB aircraft=RA-1
        2019-04-05 change-plan b SB.COM.100MB id=taken
        2019-04-15 deactivate b
        2019-06-05 change-plan a SB.COM.0MB id=lapsed
        2019-06-15 deactivate a
    """)
    taken = {"taken": ("in-time", "2019-05-01")}
    assert requests(books, "a") == taken | {"lapsed": ("lapsed", "2019-07-01")}
    assert requests(books, "b") == taken  # what came after it had left is not its story


def test_a_device_that_only_has_usage_has_a_history_and_an_unknown_one_has_none(story, books):
    story("2019-03-05 session stranger data 0")
    assert [each.quantity for each in books.history("stranger").events] == [0]
    assert books.history("stranger", month="2019-04").events == []
    assert "no device 'nobody'" in str(refused(books, books.history, "nobody"))
