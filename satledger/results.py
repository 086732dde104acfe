"""What the methods of `Books` return, for type annotations."""

from ledger.aggregates import Device
from projections.desk.comparing import Comparison
from projections.desk.devices import DeviceMonth
from projections.desk.directory import DocumentIndex, Found, Subscriptions
from projections.desk.journal import CommitList, CommitPage, StoredEvent, TariffHistory
from projections.desk.overview import Overview
from projections.history_models import History
from projections.models import Document, Explanation
from projections.reconciling import Reconciliation
from projections.statement import Statement
from satledger.auditing.results import (
    CheckpointWritten,
    Exported,
    PackVerification,
    PackWritten,
    Restored,
    Verification,
)
from satledger.books import LedgerInfo
from satledger.books.billing import Bills, Closed, Recalculated
from satledger.books.desk import CheckedTariff
from satledger.books.disputes import CaseFile, Disputes, DisputeWritten
from satledger.books.looking import Cards, Documents
from satledger.books.parties import Account, Accounts, AccountWritten, Seller, SellerWritten
from satledger.books.paying import Payments, PaymentWritten
from satledger.books.printing import RenderedFiles
from satledger.books.recording import Imported, Recorded
from satledger.books.tariffs import TariffList, TariffRecorded, TariffSheet, TariffText, VatList
from satledger.books.tokens import NewToken, Token, TokenList
from satledger.rendering.files import Rendered
from satledger.transaction import Written

__all__ = [
    "Account",
    "AccountWritten",
    "Accounts",
    "Bills",
    "Cards",
    "CaseFile",
    "CheckedTariff",
    "CheckpointWritten",
    "Closed",
    "CommitList",
    "CommitPage",
    "Comparison",
    "Device",
    "DeviceMonth",
    "DisputeWritten",
    "Disputes",
    "Document",
    "DocumentIndex",
    "Documents",
    "Explanation",
    "Exported",
    "Found",
    "History",
    "Imported",
    "LedgerInfo",
    "NewToken",
    "Overview",
    "PackVerification",
    "PackWritten",
    "PaymentWritten",
    "Payments",
    "Recalculated",
    "Reconciliation",
    "Recorded",
    "Rendered",
    "RenderedFiles",
    "Restored",
    "Seller",
    "SellerWritten",
    "Statement",
    "StoredEvent",
    "Subscriptions",
    "TariffHistory",
    "TariffList",
    "TariffRecorded",
    "TariffSheet",
    "TariffText",
    "Token",
    "TokenList",
    "VatList",
    "Verification",
    "Written",
]
