"""`payment`."""

from typing import Annotated

from typer import Argument, Option

from satledger.cli.call import Call
from satledger.cli.options import Account, AsOf, By, OnlyAccount, Reason, text
from satledger.cli.registry import command
from satledger.cli.views import parties as views

Id = Annotated[str, Argument(metavar="ID", help="Such as PAY-000001.")]


@command("payment add", "acme --date 2019-04-10 --amount 2472.22 --purpose INV-000001")
def payment_add(
    call: Call,
    account: Account,
    date: Annotated[str, text("The day on which the money came.", "DAY")],
    amount: Annotated[str, text("How much came.", "SUM")],
    currency: Annotated[str | None, text("Default: the one the account pays in.", "CODE")] = None,
    purpose: Annotated[str | None, text("What the payer said it is for.")] = None,
    by: By = None,
    reason: Reason = "",
) -> None:
    """Record a payment by hand; `import` takes bank statements."""
    result = call.books.payment_add(
        account, date=date, amount=amount, currency=currency, purpose=purpose, by=by, reason=reason
    )
    call.show(result, views.payment_written)


@command("payment list", "--unmatched")
def payment_list(
    call: Call,
    account: OnlyAccount = None,
    unmatched: Annotated[
        bool, Option("--unmatched", help="Only those that still have no account.")
    ] = False,
    as_of: AsOf = None,
) -> None:
    """List payments, voided ones included."""
    result = call.books.payment_list(account=account, unmatched=unmatched, as_of=as_of)
    call.show(result, views.payments)


@command("payment assign", "PAY-000001 acme")
def payment_assign(
    call: Call, id: Id, account: Account, by: By = None, reason: Reason = ""
) -> None:
    """Give a payment its account, or move it to another."""
    call.show(call.books.payment_assign(id, account, by=by, reason=reason), views.payment_written)


@command("payment void", 'PAY-000001 --reason "The bank recalled it"')
def payment_void(call: Call, id: Id, reason: Reason, by: By = None) -> None:
    """Take a payment out of every balance."""
    call.show(call.books.payment_void(id, reason=reason, by=by), views.payment_written)
