"""The operator's forms: what is issued is what was previewed, and a refusal loses nothing."""

import pytest

from tests.story import Story
from tests.web.support import Html, submit, text_of
from tests.web.world import BUOY, event_file

CLOSE = "/months/2019-04/close"
RESOLVE = "/disputes/DSP-000001/resolve"
UNRELATED = "2019-06-01 session stranger data 10"
ONE_MORE_KB = f"2019-03-25 session {BUOY} data 1000"  # in the third tier: 0.17


@pytest.fixture
def clerk(visitor):
    return visitor("operator")


@pytest.fixture
def meanwhile(office):
    return Story(office)


def upload_tariff(clerk, *replacements, meanwhile):
    file = meanwhile.tariff("iridium-sbd", *replacements)
    fields = Html(clerk.get("/tariffs")).forms["/tariff-previews"]
    return clerk.post("/tariff-previews", data=fields, files={"file": (file.name, file.data)})


def upload_events(clerk, text):
    file, fields = event_file("may.csv", text), Html(clerk.get("/imports")).forms["/imports"]
    return clerk.post("/imports", data=fields, files={"files": (file.name, file.data)})


def test_closing_a_month_issues_its_bills_once(clerk, office):
    preview = clerk.get("/months/2019-04")
    assert "Issued: INV-000003, INV-000004" in text_of(submit(clerk, preview, CLOSE))
    assert submit(clerk, preview, CLOSE).status_code == 409
    assert office.documents(month="2019-04").count == 2


@pytest.mark.parametrize(("month", "told"), [("2019-05", "is missing"), ("2999-01", "not ended")])
def test_a_month_that_cannot_be_closed_says_why(clerk, month, told):
    page = Html(clerk.get(f"/months/{month}"))
    assert told in page.text
    assert f"/months/{month}/close" not in page.forms


def test_a_moved_ledger_issues_nothing_and_shows_the_fresh_figures(clerk, office, meanwhile):
    preview = upload_tariff(clerk, ("fee = 21.00", "fee = 20.00"), meanwhile=meanwhile)
    assert "38.19 37.19 −1.00 USD −60.00 RUB" in text_of(preview)
    position = meanwhile(ONE_MORE_KB).position
    again = submit(clerk, preview, preview.url.path, reason="A misprint", if_same_figures="true")
    assert (again.status_code, office.info().position) == (409, position)
    for told in ("The ledger has moved", "The figures have changed", "38.19 37.36 −0.83 USD"):
        assert told in text_of(again)
    assert 'value="A misprint"' in again.text
    submit(clerk, again, preview.url.path, reason="A misprint")
    assert str(office.show("COR-000003").total) == "-0.83"


def test_a_busy_ledger_need_not_stop_figures_that_stay_the_same(clerk, office, meanwhile):
    meanwhile(ONE_MORE_KB)
    preview = clerk.get("/corrections")
    meanwhile(UNRELATED)
    again = submit(clerk, preview, "/corrections", reason="Late usage")
    assert (again.status_code, "the same as before" in text_of(again)) == (409, True)
    meanwhile(f"{UNRELATED} id=another")
    done = submit(clerk, again, "/corrections", reason="Late usage", if_same_figures="true")
    assert "Issued: COR-000003" in text_of(done) and "Nothing is due" in text_of(done)
    assert str(office.show("COR-000003").total) == "0.17"


def test_a_later_edition_is_published_and_its_changes_are_shown(clerk, office, meanwhile):
    later = ("valid_from = 2019-01-01", "valid_from = 2019-06-01")
    preview = upload_tariff(clerk, later, ("fee = 21.00", "fee = 25.00"), meanwhile=meanwhile)
    assert "It adds an edition from 2019-06-01" in text_of(preview)
    assert "plans.SBD-10.fee 21.00 25.00" in text_of(submit(clerk, preview, preview.url.path))
    assert [each.corrected for each in office.tariff_show("iridium-sbd").editions] == [False, False]


def test_a_faulty_tariff_is_told_beside_the_upload_form(clerk, meanwhile):
    answer = upload_tariff(clerk, ("fee = 21.00", "fee = -1"), meanwhile=meanwhile)
    assert (answer.status_code, "plans.SBD-10.fee" in text_of(answer)) == (422, True)
    assert "/tariff-previews" in Html(answer).forms


def test_an_import_is_previewed_and_then_recorded(clerk, office, client):
    before = office.info().position
    preview = upload_events(clerk, f"2019-05-02 session {BUOY} data 10\n{ONE_MORE_KB}")
    assert "Rows read 2 New 2 Already recorded 0 Bad 0" in text_of(preview)
    assert "This touches invoiced months: INV-000001" in text_of(preview)
    assert office.info().position == before
    other = office.token_create(role="operator").token
    asked = client(None).get(preview.url.path, headers={"Authorization": f"Bearer {other}"})
    assert asked.status_code == 404
    assert "New: 2." in text_of(submit(clerk, preview, preview.url.path, reason="May"))
    assert office.event_show(before + 1).source.name == "may.csv"


def test_an_imports_bad_rows_are_listed_and_none_can_be_recorded(clerk, office):
    before = office.info().position
    preview = upload_events(clerk, f"{UNRELATED}\n2019-05-02 session {BUOY} data lots")
    assert "may.csv:3 quantity quantity lots" in text_of(preview)
    assert preview.url.path not in Html(preview).forms
    forced = clerk.post(preview.url.path, data=Html(preview).forms["/sign-out"])
    assert (forced.status_code, office.info().position) == (422, before)


def test_a_refused_resolution_keeps_what_was_typed(clerk, office):
    fields = {"outcome": "upheld", "credit": "99", "reason": "A long account of it"}
    answer = submit(clerk, clerk.get("/disputes/1"), RESOLVE, **fields)
    assert (answer.status_code, office.dispute_show("1").status) == (422, "open")
    assert "the bill is now 38.19 USD" in text_of(answer)
    assert "A long account of it" in text_of(answer) and 'value="99"' in answer.text


def test_upholding_stops_only_if_its_own_correction_has_changed(clerk, office, meanwhile):
    fields = {"outcome": "upheld", "credit": "1,00", "reason": "Goodwill"}
    case = clerk.get("/disputes/1")
    meanwhile(ONE_MORE_KB)
    again = submit(clerk, case, RESOLVE, **fields)
    assert (again.status_code, "+0.17 USD" in text_of(again)) == (409, True)
    meanwhile(UNRELATED)
    assert "Issued: COR-000003" in text_of(submit(clerk, again, RESOLVE, **fields))
    assert str(office.show("COR-000003").total) == "-0.83"


def test_a_customer_is_told_the_outcome_but_not_the_notes(clerk, client):
    submit(
        clerk, clerk.get("/disputes/1"), RESOLVE, outcome="rejected", reason="The count is right"
    )
    shown = text_of(client("customer").get("/disputes/1"))
    assert "Rejected" in shown and "The count is right" in shown
    assert "zebra" not in shown and "the operator" not in shown
