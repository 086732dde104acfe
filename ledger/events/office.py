"""What the reseller's office records: settings, prices, parties, documents and disputes."""

from datetime import date
from decimal import Decimal
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ledger.events.base import Event

# Streams, and the prefixes of those that there are many of.
LEDGER = "ledger"
VAT = "vat"
SELLER = "seller"
TARIFF = "tariff/"
RATE = "rate/"
ACCOUNT = "account/"
DOCUMENT = "document/"
DISPUTE = "dispute/"
CREDIT = "credit/"  # + month
MONTH = "month/"


class LedgerCreated(Event):
    KIND = "ledger.created.v1"
    timezone: str


class VatRateSet(Event):
    KIND = "vat.rate-set.v1"
    valid_from: date | None = None
    percent: Decimal


class EditionRecorded(Event):
    """The edition is its TOML file, comments and all."""

    valid_from: date | None = None
    text: str


class EditionPublished(EditionRecorded):
    KIND = "tariff.edition-published.v1"


class EditionCorrected(EditionRecorded):
    KIND = "tariff.edition-corrected.v1"


class RateRecorded(Event):
    """Its id starts with its day. A later one for the same day replaces it."""

    KIND = "rate.recorded.v1"
    day: date
    rate: Decimal
    in_force_through: date  # by the working-day calendar when it was recorded


class Party(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str = ""
    inn: str = ""
    kpp: str = ""
    address: str = ""


class AccountDetails(Party):
    pays_in: Literal["RUB", "USD"] = "RUB"
    language: Literal["ru", "en"] = "ru"


class SellerDetails(Party):
    bank: str = ""
    bik: str = ""
    bank_account: str = ""
    corr_account: str = ""
    phone: str = ""
    email: str = ""
    signatory: str = ""


class AccountDetailsSet(Event):
    KIND = "account.details-set.v1"
    details: AccountDetails  # whole, so that the latest event alone says it all


class SellerDetailsSet(Event):
    KIND = "seller.details-set.v1"
    details: SellerDetails


class DocumentIssued(Event):
    KIND = "document.issued.v1"
    document: dict[str, Any]


class MonthClosed(Event):
    """Only for a month without an invoice; an invoice says as much itself."""

    KIND = "month.closed.v1"


class DisputeOpened(Event):
    KIND = "dispute.opened.v1"
    document: str
    document_line: int | None = None
    account: str
    claim: str
    opened_on: date
    due_on: date


class DisputeNoteAdded(Event):
    KIND = "dispute.note-added.v1"
    text: str


class DisputeResolved(Event):
    KIND = "dispute.resolved.v1"
    outcome: Literal["upheld", "rejected"]
    reason: str
    resolved_on: date
    credit: Decimal | None = None
    correction: str | None = None


class CreditEvent(Event):
    """Its id names the dispute, so the store itself refuses a second credit for one."""

    dispute: str
    account: str
    currency: str


class CreditGranted(CreditEvent):
    KIND = "credit.granted.v1"
    amount: Decimal


class CreditVoided(CreditEvent):
    KIND = "credit.voided.v1"
