import pytest

from tests.billing.support import charges, unbilled


def test_usage_of_an_unknown_device_waits_for_its_activation(story):
    story("2019-03-05 session buoy data 3000 id=s")
    assert unbilled(story, "2019-03") == {"s": "the device was never activated"}
    story("2019-03-06 activate buoy acme SBD-0 id=a")
    assert unbilled(story, "2019-03") == {"s": "no subscription covers its day"}
    story("2019-03-07 void buoy a\n2019-02-01 activate buoy acme SBD-0")
    assert unbilled(story, "2019-03") == {}
    assert story.amounts("2019-03") == charges(fee="20.34", usage="3*1.32")


def test_every_kind_of_record_outside_a_subscription_is_listed(story):
    story("""
        2019-01-01 activate ship acme OP-VOICE-0
        2019-02-28 deactivate ship
        2019-03-01 session ship voice 60 pstn card=C-1 id=card
        2019-03-01 session ship voice 0 pstn id=empty
        2019-03-01 registration ship id=registration
        2019-03-01 mailbox-check ship id=check
    """)
    assert unbilled(story, "2019-03") == dict.fromkeys(
        ["card", "empty", "registration", "check"], "no subscription covers its day"
    )


@pytest.mark.parametrize(
    ("plan", "record", "what"),
    [
        ("SBD-0", "session x voice 60 pstn", "voice to pstn"),
        ("GONETS-0", "registration x", "registrations"),
        ("GONETS-0", "mailbox-check x", "mailbox checks"),
        ("GONETS-0", "mailbox-check x 50", "what a mailbox check brings"),
        ("SB.COM.0MB", "session x isdn 60 voicemail", "isdn to voicemail"),
        ("SB.COM.0MB", "session x voice 60", "voice without a destination"),
        ("SB.COM.0MB", "session x stream 60 33", "stream to 33"),
        ("OP-VOICE-0", "session x data 1000", "data"),
        ("OP-VOICE-0", "session x data 0", "data"),
        ("OP-VOICE-0", "session x voice 60 thuraya card=C-1", "voice to thuraya"),
    ],
)
def test_usage_without_a_price_is_listed_with_its_reason(story, plan, record, what):
    story(f"2019-01-01 activate x acme {plan}\n2019-03-05 {record} id=r")
    assert unbilled(story, "2019-03") == {"r": f"{plan} has no price for {what}"}
    assert set(story.amounts("2019-03")) <= {"fee"}


def test_usage_is_billed_once_a_plan_change_gives_it_a_price(story):
    story("2019-01-01 activate ship acme OP-VOICE-0\n2019-03-05 session ship data 2000000")
    story("2019-02-20 change-plan ship OP-DATA-0-128")
    assert story.amounts("2019-03") == charges(fee="52.50", usage="2*15")
    assert unbilled(story, "2019-03") == {}


@pytest.mark.parametrize("at", ["2019-01-01", "2019-03-05", "2024-06-01"])
def test_a_voided_record_never_happened_whatever_the_time_of_the_void(story, at):
    story(f"""
        2019-02-01 activate buoy acme SBD-0
        2019-03-05 registration buoy id=first
        2019-03-06 registration buoy
        2019-03-05 session buoy data 3000 id=s
        2019-03-05 session stranger data 3000 id=s
        {at} void buoy s
        {at} void buoy first
        {at} void stranger s
    """)
    assert story.amounts("2019-03") == charges(fee="20.34")
    assert unbilled(story, "2019-03") == {}


@pytest.mark.parametrize(
    "event", ["deactivate mast", "block mast", "change-plan mast GONETS-50", "discount mast 10"]
)
def test_a_voided_lifecycle_event_never_happened_until_its_void_is_voided(story, event):
    def april():
        return story.books.bill("2019-04").bills

    story("2019-01-01 activate mast acme GONETS-30")
    without = april()
    story(f"2019-03-10 {event} id=e")
    with_it = april()
    assert with_it != without
    story("2019-06-01 void mast e id=v")
    assert april() == without
    story("2019-06-02 void mast v")
    assert april() == with_it


def test_an_event_voided_twice_stays_void_while_either_void_stands(story):
    story("""
        2019-01-01 activate buoy acme SBD-0
        2019-03-05 session buoy data 3000 id=s
        2019-04-01 void buoy s id=v1
        2019-04-02 void buoy s id=v2
        2019-04-03 void buoy v1
    """)
    assert story.amounts("2019-03") == charges(fee="20.34")


def test_importing_a_voided_record_again_does_not_bring_it_back(story):
    story("2019-01-01 activate buoy acme SBD-0\n2019-03-05 session buoy data 3000 id=s")
    story("2019-04-01 void buoy s")
    assert story("2019-03-05 session buoy data 3000 id=s").duplicates == 1
    assert story.amounts("2019-03") == charges(fee="20.34")


def test_an_alias_means_the_device_that_had_it_on_the_records_day(story):
    story("""
        2019-01-01 activate old a GONETS-0 aliases=mast|north
        2019-03-10 deactivate old
        2019-03-11 activate new b GONETS-0 aliases=mast
        2019-03-10T23:59:59Z session mast data 1000
        2019-03-11T00:00:00Z session mast data 2000
        2019-03-12T00:00:00Z session mast data 4000 id=wrong
        2019-03-12T00:00:00Z session north data 8000 id=late
        2019-04-01 void mast wrong
    """)
    assert story.amounts("2019-03", account="a") == charges(usage="1*26", deactivation="230")
    assert story.amounts("2019-03", account="b") == charges(usage="2*26", activation="230")
    assert unbilled(story, "2019-03") == {"late": "no subscription covers its day"}
