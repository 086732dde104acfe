import pytest

from satledger import Upload
from tests.billing.support import refused, worked


@pytest.fixture
def reconcile(story, books):
    story("""
        2019-01-10 activate buoy acme SBD-10
        2019-01-10 activate spare acme SBD-12
        2019-01-10 activate mast borealis GONETS-30
        2019-03-05 session buoy data 57000
    """)
    return lambda text, **options: books.reconcile(Upload("theirs.csv", text.encode()), **options)


def differences(result):
    return [(d.month, d.subject, str(d.theirs), str(d.ours)) for d in result.differences]


def test_figures_that_agree_leave_no_difference_and_what_they_omit_is_listed(reconcile):
    result = reconcile(f"month,account,amount\n2019-03,acme,{worked('21 + 17.19 + 22.68')}\n")
    assert (result.compared, result.differences) == (1, [])
    assert [(bill.account, bill.total) for bill in result.unmentioned] == [("borealis", 470)]


def test_a_cent_is_a_difference_and_comes_with_our_lines(reconcile):
    result = reconcile("month,device,amount\n2019-03,spare,22.68\n2019-03,buoy,38.20\n")
    (found,) = result.differences
    assert (found.subject, found.difference, found.file_lines) == ("buoy", worked("0.01"), [3])
    assert [(line.charge, str(line.amount)) for line in found.lines] == [
        ("fee", "21.00"),
        ("usage", "17.19"),
    ]


def test_what_we_do_not_bill_at_all_is_a_difference(reconcile):
    rows = "2019-03,nobody,,5\n2018-12,acme,,5\n2019-03,borealis,buoy,38.19\n"
    assert differences(reconcile(f"month,account,device,amount\n{rows}")) == [
        ("2018-12", "acme", "5.00", "0.00"),
        ("2019-03", "buoy", "38.19", "0.00"),
        ("2019-03", "nobody", "5.00", "0.00"),
    ]


def test_the_rows_of_an_itemised_bill_are_added_up(reconcile):
    result = reconcile("month,device,amount\n2019-03,buoy,21\n2019-03,buoy,17.19\n")
    assert (result.compared, result.differences) == (1, [])


def test_a_rouble_figure_for_a_dollar_bill_needs_the_rate(story, books, reconcile):
    theirs = f"month,account,amount,currency\n2019-03,acme,{worked('60.87*64.7347')},RUB\n"
    assert "rate for 2019-03 is missing" in str(refused(books, reconcile, theirs))
    story.rate("2019-03-31", "64.7347")
    assert reconcile(theirs).differences == []


def test_an_account_with_bills_in_two_currencies_needs_the_currency(story, books, reconcile):
    story("2019-01-10 activate tower acme GONETS-50")
    (problem,) = refused(books, reconcile, "month,account,amount\n2019-03,acme,720\n").problems
    assert (problem.file, problem.line) == ("theirs.csv", 2)
    theirs = "month,account,amount,currency\n2019-03,acme,720,RUB\n2019-03,acme,60.87,USD\n"
    assert reconcile(theirs).differences == []


def test_figures_can_be_compared_with_what_the_ledger_knew_then(story, books, reconcile):
    theirs, then = "month,device,amount\n2019-03,mast,470\n", books.info().position
    story("2019-03-05 session mast sms 1")
    assert differences(reconcile(theirs)) == [("2019-03", "mast", "470.00", "480.00")]
    assert reconcile(theirs, as_of=then).differences == []


def test_what_the_reader_passed_over_is_told(reconcile):
    result = reconcile("month,account,amount,manager\n2019-03,borealis,470,Olga\n")
    assert result.differences == []
    assert "manager" in result.warnings[0]


def test_a_file_with_bad_rows_or_none_is_refused(books, reconcile):
    refusal = refused(books, reconcile, "month,account,amount\n2019-13,acme,1\n2019-03,acme,x\n")
    assert [problem.line for problem in refusal.problems] == [2, 3]
    refused(books, reconcile, "month,account,amount\n")
