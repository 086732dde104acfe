"""Histories that the rules do not allow. A refusal says why and writes nothing."""

from itertools import permutations

import pytest

from satledger import ImportRefused, Upload
from tests.billing.support import charges, refused
from tests.story import rows_of

SBD = "2019-01-10 activate x acme SBD-10"
GONETS = "2019-01-10 activate x acme GONETS-30"
SIM = "2019-01-10 activate x acme SB.COM.10MB aircraft=RA-1"
SHIP = "2019-01-10 activate x acme OP-DATA-10-128"
FOUR_SIMS = "\n".join(SIM.replace(" x ", f" {sim} ") for sim in "abcd")
GROUP = """
    2019-01-10 activate a acme OP-DATA-10-128
    2019-01-10 activate b acme OP-DATA-10-128
    2019-02-10 join-group a north
    2019-02-10 join-group b north
"""


def joining(plan, account="acme", day="2019-03-01"):
    return f"{GROUP}\n2019-01-10 activate x {account} {plan}", f"{day} join-group x north"


# What is recorded, the row that is then refused, and words of the reason.
CASES = {
    "an unknown plan": ("", "2019-01-10 activate x acme SBD-100", "Did you mean SBD-10?"),
    "a tariff before its start": ("", "2018-12-31 activate x acme SBD-10", "from 2019-01-01"),
    "a second activation": (SBD, "2019-03-01 activate x other SBD-0", "already active"),
    "an activation back-dated before another": (
        SBD,
        "2019-01-05 activate x acme SBD-0",
        "already active",
    ),
    "an activation on the day of a deactivation": (
        f"{SBD}\n2019-03-01T01:00:00Z deactivate x",
        "2019-03-01T23:00:00Z activate x acme SBD-0",
        "from the day after",
    ),
    "a deactivation of nothing": ("", "2019-03-01 deactivate x", "before any activation"),
    "a second deactivation": (
        f"{SBD}\n2019-03-01 deactivate x",
        "2019-04-01 deactivate x",
        "after its deactivation",
    ),
    "a deactivation back-dated before a block": (
        f"{SBD}\n2019-03-01 block x",
        "2019-02-01 deactivate x",
        "would break the recorded block",
    ),
    "a request before the activation": (SBD, "2019-01-09 block x", "before any activation"),
    "a request between two subscriptions": (
        f"{SBD}\n2019-02-01 deactivate x\n2019-04-01 activate x acme SBD-0",
        "2019-03-01 change-plan x SBD-3",
        "after its deactivation",
    ),
    "a bare day before that day's activation": (
        "2019-01-10T09:00:00Z activate x acme GONETS-30",
        "2019-01-10 discount x 10",
        "A bare day means 00:00",
    ),
    "a bare day before that day's second activation": (
        f"{GONETS}\n2019-02-01 deactivate x\n2019-04-01T09:00:00Z activate x acme GONETS-30",
        "2019-04-01 discount x 10",
        "A bare day means 00:00",
    ),
    "an unblock with no block": (SBD, "2019-03-01 unblock x", "no block before it"),
    "an unblock before its block": (
        f"{SBD}\n2019-03-01 block x",
        "2019-02-01 unblock x",
        "no block before it",
    ),
    "a block after a block": (f"{SBD}\n2019-03-01 block x", "2019-06-01 block x", "follows"),
    "a block back-dated before a block": (
        f"{SBD}\n2019-03-01 block x",
        "2019-02-01 block x",
        "follows the block of 2019-02-01",
    ),
    "a plan of another network": (SBD, "2019-03-01 change-plan x GONETS-30", "its network"),
    "a plan change in mid-month": (
        SBD,
        "2019-03-01 change-plan x SBD-0 effective=2019-04-02",
        "first of month",
    ),
    "a block from before the activation": (
        SBD,
        "2019-03-01 block x effective=2019-01-09",
        "before its activation",
    ),
    "a negative quantity": (SBD, "2019-03-01 session x data -1", "negative"),
    "a time in the future": (SBD, "2099-03-01 session x data 1", "in the future"),
    "an id with other content": (
        f"{SBD}\n2019-03-01 session x data 340 id=S-9913",
        "2019-03-01 session x data 430 id=S-9913",
        "already recorded with quantity 340",
    ),
    "an id of another kind of event": (f"{SBD} id=1", "2019-03-01 registration x id=1", "already"),
    "a void of nothing": (SBD, "2019-03-01 void x nothing", "no event with the id"),
    "a void of another device's event": (f"{SBD} id=a", "2019-03-01 void y a", "no event with"),
    "a void of itself": (SBD, "2019-03-01 void x v id=v", "voiding itself"),
    "a void of an activation that is built on": (
        f"{SBD} id=a\n2019-03-01 deactivate x",
        "2019-04-01 void x a",
        "before any activation",
    ),
    "a void of a block that was lifted": (
        f"{GONETS}\n2019-02-01 block x id=b\n2019-03-01 unblock x",
        "2019-04-01 void x b",
        "no block before it",
    ),
    "a discount on SBD": (SBD, "2019-03-01 discount x 10", "allows none"),
    "a discount on SwiftBroadband": (SIM, "2019-03-01 discount x 10", "allows none"),
    "a discount over 100": (GONETS, "2019-03-01 discount x 101", "100"),
    "a discount on a VSAT plan": (
        "2019-01-10 activate x acme OP-VSAT-200 vsat=yes",
        "2019-03-01 discount x 10",
        "OP-VSAT-200 allows none",
    ),
    "a VSAT plan back-dated under a discount": (
        f"{SHIP}\n2019-03-01 discount x 10",
        "2019-02-01 change-plan x OP-VSAT-200 vsat=yes",
        "OP-VSAT-200 allows none",
    ),
    "a VSAT plan without VSAT": ("", "2019-01-10 activate x acme OP-VSAT-200", "with VSAT"),
    "a change to a VSAT plan that does not repeat it": (
        "2019-01-10 activate x acme OP-VSAT-200 vsat=yes",
        "2019-03-01 change-plan x OP-VSAT-400",
        "with VSAT",
    ),
    "two data plans": ("", f"{SHIP}+OP-DATA-25-128", "cannot be held together"),
    "a combined plan with another": ("", f"{SHIP}+OP-COMBO-A", "cannot be held together"),
    "plans of two networks": ("", f"{SHIP}+SBD-10", "different tariffs"),
    "an option of another network": (SHIP, "2019-03-01 add-option x static-ip", "does not offer"),
    "an option twice": (
        f"{SIM}\n2019-02-01 add-option x static-ip",
        "2019-03-01 add-option x static-ip",
        "already has",
    ),
    "removing no option": (SIM, "2019-03-01 remove-option x static-ip", "does not have"),
    "a card of another network": (SIM, "2019-03-01 buy-card x GOCHAT-5 C", "does not offer"),
    "an unknown card": (SHIP, "2019-03-01 buy-card x GOCHAT-50 C", "Did you mean GOCHAT-5?"),
    "an aircraft on another network": ("", f"{SBD} aircraft=RA-1", "has no aircraft"),
    "a fifth SIM": (FOUR_SIMS, SIM.replace("01-10", "06-01"), "4 active SIMs at most"),
    "a fifth SIM back-dated before the four": (
        FOUR_SIMS,
        SIM.replace("01-10", "01-01"),
        "4 active SIMs at most",
    ),
    "a fifth SIM on the last day of another": (
        f"{FOUR_SIMS}\n2019-06-01T01:00:00Z deactivate a",
        SIM.replace("01-10", "06-01T23:00:00Z"),
        "4 active SIMs at most",
    ),
    "a void that brings a fifth SIM back": (
        f"{FOUR_SIMS}\n2019-05-01 deactivate a id=d\n{SIM.replace('01-10', '06-01')}",
        "2019-07-01 void a d",
        "4 active SIMs at most",
    ),
    "a SIM on another plan": (
        SIM,
        "2019-03-01 activate y acme SB.COM.0MB aircraft=RA-1",
        "is on SB.COM.10MB",
    ),
    "a SIM of another account": (
        SIM,
        "2019-01-01 activate y other SB.COM.10MB aircraft=RA-1",
        "belongs to account other",
    ),
    "an aircraft's plan back-dated under a later SIM": (
        f"{SIM}\n2019-06-01 activate y acme SB.COM.10MB aircraft=RA-1",
        "2019-03-01 change-plan x SB.COM.0MB",
        "is on SB.COM.0MB",
    ),
    "an alias that another device has": (
        f"{SBD} aliases=north-buoy",
        "2019-03-01 activate y acme SBD-0 aliases=north-buoy",
        "that names x",
    ),
    "an alias that is another device's id": (
        SBD,
        "2019-03-01 activate y acme SBD-0 aliases=x",
        "that names x",
    ),
    "a voice plan in a group": (*joining("OP-VOICE-120"), "cannot be in group"),
    "a combined plan in a group": (*joining("OP-COMBO-A"), "cannot be in group"),
    "another network in a group": (*joining("GONETS-30"), "cannot be in group"),
    "another speed in a group": (*joining("OP-DATA-10-64"), "is on OP-DATA-10-128"),
    "another plan back-dated before a group": (
        *joining("OP-DATA-25-128", day="2019-01-15"),
        "is on OP-DATA-10-128",
    ),
    "another account in a group": (*joining("OP-DATA-10-128", "other"), "belongs to account acme"),
    "a member changing plan alone": (GROUP, "2019-03-05 change-plan b OP-DATA-25-128", "north"),
    "a member's plan back-dated": (GROUP, "2019-01-15 change-plan a OP-DATA-25-128", "north"),
    "two groups at once": (GROUP, "2019-06-01 join-group a south", "member of north"),
    "another group in the month of leaving": (
        f"{GROUP}\n2019-03-01 leave-group a north",
        "2019-03-31 join-group a south",
        "member of north",
    ),
    "a group in the month of the last subscription's membership": (
        f"{GROUP}\n2019-03-01 deactivate a\n2019-03-02 activate a acme OP-DATA-10-128",
        "2019-03-02 join-group a north",
        "member of north",
    ),
    "a closed group": (
        f"{GROUP}\n2019-03-01 leave-group a north\n2019-03-31 deactivate b",
        "2019-04-01 join-group a north",
        "closed in 2019-03",
    ),
    "closing a group before a later member": (
        f"{GROUP}\n2019-03-01 deactivate a\n{SHIP}\n2019-06-01 join-group x north",
        "2019-04-01 leave-group b north",
        "closed in 2019-04",
    ),
    "leaving another group": (GROUP, "2019-03-01 leave-group a south", "is not in group"),
}


@pytest.mark.parametrize(("recorded", "row", "words"), CASES.values(), ids=CASES)
def test_a_history_is_refused_in_whatever_order_it_arrives(story, books, recorded, row, words):
    whole = rows_of(f"{recorded}\n{row}")
    refused(books, books.import_rows, whole)
    refused(books, books.import_rows, whole[::-1])
    if recorded:
        story(recorded)
    refusal = refused(books, story, f"2019-03-05 registration bystander\n{row}", name="fleet.csv")
    assert [(problem.file, problem.line) for problem in refusal.problems] == [("fleet.csv", 2)]
    assert words in str(refusal)


def test_an_import_is_judged_as_a_whole(books):
    rows = rows_of(f"{GONETS}\n2019-04-11 block x\n2019-04-21 unblock x\n2019-04-25 deactivate x")
    for order in permutations(rows):
        result = books.import_rows(order, dry_run=True)
        assert (result.new, result.problems) == (4, [])


def test_a_wrong_activation_is_replaced_under_all_that_is_built_on_it(story):
    story(f"{SBD} id=a\n2019-02-01 change-plan x SBD-30\n2019-04-10 deactivate x")
    story("2019-05-01 void x a\n2019-01-20 activate x other SBD-0")
    assert story.amounts("2019-01") == charges(activation="10.16", fee="20.34*12/31")
    assert story.amounts("2019-04", account="other") == charges(fee="44.75*10/30")


MIXED = Upload(
    "march.csv",
    b"""id,at,event,device,account,plan,service,quantity
a,2019-01-10,activate,x,acme,SBD-10,,
s1,2019-03-01,session,x,,,data,100
s2,2019-03-02,session,x,,,data,200
s2,2019-03-02,session,x,,,data,200
s2,2019-03-02,session,x,,,data,201
s3,2019-03-02,session,x,,,data,-5
s4,2099-03-02,session,x,,,data,5
u,2019-03-03,unblock,x,,,,
b,2019-03-03,activate,y,acme,SBD-100,,
c,2019-03-04,block,y,,,,
d,2019-03-04,activate,z,acme,SBD-0,,
""",
)


def counts(result):
    return result.read, result.new, result.duplicates, result.rejected


def test_one_run_lists_all_bad_rows_and_every_row_is_counted(story, books, tmp_path):
    position = story(f"{SBD} id=a\n2019-03-01 session x data 100 id=s1").position
    refusal = refused(books, books.import_files, MIXED)
    assert isinstance(refusal, ImportRefused)
    assert [problem.line for problem in refusal.problems] == [6, 7, 8, 9, 10, 11]
    dry = books.import_files(MIXED, dry_run=True)
    assert dry.position == books.info().position == position
    kept = books.import_files(MIXED, skip_bad=tmp_path / "rejects.csv")
    assert counts(refusal.result) == counts(dry) == counts(kept) == (11, 2, 3, 6)
    assert books.info().position == position + 2
    assert counts(books.import_files(MIXED, skip_bad=tmp_path / "again.csv")) == (11, 0, 5, 6)


def test_identical_rows_of_one_file_are_two_events_and_the_file_again_is_none(story):
    twice = "2019-03-05 session x data 1000\n" * 2
    story("2019-01-10 activate x acme GONETS-0")
    assert counts(story(twice)) == (2, 2, 0, 0)
    assert counts(story(twice)) == (2, 0, 2, 0)
    assert counts(story(twice + "2019-03-05T03:00:00+03:00 session x data 1000")) == (3, 1, 2, 0)
    assert story.amounts("2019-03") == charges(usage="3*26")
