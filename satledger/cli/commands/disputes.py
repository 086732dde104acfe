"""`dispute`."""

from typing import Annotated, Literal

from typer import Argument, Option

from satledger.cli.call import Call
from satledger.cli.options import AsOf, By, ExpectPosition, Lang, Number, OnlyAccount, Reason, text
from satledger.cli.registry import command
from satledger.cli.views import disputes as views

Id = Annotated[str, Argument(metavar="ID", help="Such as DSP-000001.")]


@command("dispute open", 'INV-000001 --line 3 --claim "The buoy was ashore that week"')
def dispute_open(
    call: Call,
    number: Number,
    claim: Annotated[str, text("What the customer says.")],
    line: Annotated[
        int | None, text("The disputed line. Default: the whole document.", "N")
    ] = None,
    by: By = None,
    reason: Reason = "",
) -> None:
    """Record a claim; its answer is due in 30 days."""
    result = call.books.dispute_open(number, claim=claim, line=line, by=by, reason=reason)
    call.show(result, views.opened)


@command("dispute note", 'DSP-000001 --text "Asked the carrier for its log"')
def dispute_note(
    call: Call,
    id: Id,
    note: Annotated[str, Option("--text", metavar="TEXT", help="The note.")],
    by: By = None,
    reason: Reason = "",
) -> None:
    """Add a note to the case file."""
    call.show(call.books.dispute_note(id, text=note, by=by, reason=reason), views.noted)


@command("dispute show", "DSP-000001")
def dispute_show(call: Call, id: Id, lang: Lang = "en", as_of: AsOf = None) -> None:
    """Print the case file."""
    call.show(call.books.dispute_show(id, lang=lang, as_of=as_of), views.case_file)


@command("dispute list", "--status open")
def dispute_list(
    call: Call,
    account: OnlyAccount = None,
    status: Annotated[
        Literal["open", "upheld", "rejected"] | None, Option("--status", help="Only these.")
    ] = None,
    as_of: AsOf = None,
) -> None:
    """List disputes."""
    call.show(call.books.dispute_list(account=account, status=status, as_of=as_of), views.listed)


@command("dispute resolve", 'DSP-000001 --outcome upheld --credit 5.00 --reason "Goodwill"')
def dispute_resolve(
    call: Call,
    id: Id,
    outcome: Annotated[
        Literal["upheld", "rejected"],
        Option("--outcome", help="Upholding issues the bill's correction at once."),
    ],
    reason: Reason,
    credit: Annotated[
        str | None, text("An amount to forgive, in the bill's currency.", "AMOUNT")
    ] = None,
    expect_position: ExpectPosition = None,
    by: By = None,
) -> None:
    """Uphold or reject a dispute."""
    result = call.books.dispute_resolve(
        id, outcome=outcome, reason=reason, credit=credit, expect_position=expect_position, by=by
    )
    call.show(result, views.resolved)


@command("dispute void-credit", 'DSP-000001 --reason "Given to the wrong customer"')
def dispute_void_credit(call: Call, id: Id, reason: Reason, by: By = None) -> None:
    """Take a credit back; the next recalc bills it again."""
    call.show(call.books.dispute_void_credit(id, reason=reason, by=by), views.credit_voided)
