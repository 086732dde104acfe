"""Documents as the log holds them."""

from collections.abc import Iterable
from hashlib import sha256
from typing import Any

from pydantic import ValidationError

from ledger.events import decode
from ledger.events.office import DocumentIssued
from ledger.store.chain import canonical_json
from ledger.store.log import Log
from projections.models import Bill, Document
from projections.readmodels.documents import BillKey, Issued, issued
from tariffs.problems import not_found, refusal

PREFIXES = {"invoice": "INV", "correction": "COR"}


def key_of(bill: Bill) -> BillKey:
    return BillKey(bill.month, bill.account, bill.currency)


def fingerprint_of(stored: dict[str, Any]) -> str:
    """Over the stored keys, so that keys which later releases add to the model cannot move it."""
    content = {key: value for key, value in stored.items() if key != "fingerprint"}
    return sha256(canonical_json(content)).hexdigest()


def stored_form(document: Document) -> dict[str, Any]:
    stored = document.model_dump(mode="json", exclude_none=True)
    return stored | {"fingerprint": fingerprint_of(stored)}


def load_documents(log: Log, rows: Iterable[Issued]) -> list[Document]:
    documents = []
    for record in log.records_at(row.position for row in rows):
        event = decode(record)
        try:
            stored = event.document if isinstance(event, DocumentIssued) else None
            documents.append(Document.model_validate(stored))
        except ValidationError:
            raise refusal(
                f"The document at position {record.position} cannot be read.",
                "Run `satledger verify`.",
            ) from None
    return documents


def find_document(log: Log, number: str) -> Document:
    """Takes `inv-7` for INV-000007."""
    prefix, _, digits = number.strip().upper().partition("-")
    rows = []
    if prefix in PREFIXES.values() and digits.isascii() and digits.isdigit():
        rows = issued(log, number=f"{prefix}-{digits.lstrip('0').zfill(6)}")
    if not rows:
        raise not_found(f"There is no document {number!r}.", "`satledger documents` lists them.")
    return load_documents(log, rows)[0]
