"""`Books`, the one application service. Each module here holds the methods of a few commands."""

import os
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Self, cast
from zoneinfo import ZoneInfo, available_timezones

from eventsourcing.application import AggregateNotFoundError

from ledger.aggregates import Device
from ledger.events.device import DEVICE
from ledger.events.office import LEDGER, TARIFF, VAT, EditionPublished, LedgerCreated, VatRateSet
from ledger.store.database import Database
from ledger.store.log import Log
from ledger.store.schema import FORMAT_VERSION
from projections.models import Model
from projections.readmodels import projector
from satledger.books.auditing import Auditing
from satledger.books.base import AsOf, Progress
from satledger.books.billing import Billing
from satledger.books.desk import Desk
from satledger.books.disputes import Disputing
from satledger.books.looking import Looking
from satledger.books.parties import Parties
from satledger.books.paying import Paying
from satledger.books.printing import Printing
from satledger.books.recording import Recording
from satledger.books.tariffs import Tariffs
from satledger.books.tokens import Tokens
from satledger.transaction import Transaction, Written
from tariffs.loading import parse_edition, shipped_texts
from tariffs.problems import did_you_mean, not_found, refusal

_STATUTORY_VAT = ((None, 18), (date(2019, 1, 1), 20), (date(2026, 1, 1), 22))


class LedgerInfo(Model):
    ledger: str
    position: int
    timezone: str
    format: int


class Books(
    Recording,
    Tariffs,
    Parties,
    Billing,
    Looking,
    Disputing,
    Printing,
    Paying,
    Auditing,
    Desk,
    Tokens,
):
    """One ledger. It may be shared between threads; each call is a transaction of its own."""

    @classmethod
    def create(
        cls,
        db: str | os.PathLike[str],
        *,
        timezone: str = "UTC",
        by: str | None = None,
        reason: str = "",
        progress: Progress | None = None,
    ) -> Self:
        """A new ledger, with the statutory VAT rates and the four tariffs in it."""
        _check_zone(timezone)
        database = Database(db)
        with database.creating() as connection:
            projector.start_afresh(connection)
            transaction = Transaction(connection, "init", by, reason)
            transaction.save(
                LedgerCreated(originator_id=LEDGER, timezone=timezone),
                *(
                    VatRateSet(originator_id=VAT, valid_from=day, percent=Decimal(percent))
                    for day, percent in _STATUTORY_VAT
                ),
                *(_shipped_edition(transaction, text) for text in shipped_texts()),
            )
            transaction.seal()
        return cls(database, progress)

    @classmethod
    def open(cls, db: str | os.PathLike[str], *, progress: Progress | None = None) -> Self:
        return cls(Database.open(db), progress)

    def info(self, *, as_of: AsOf = None) -> LedgerInfo:
        with self._reading(as_of) as ledger:
            return LedgerInfo(
                ledger=self._database.name,
                position=ledger.position,
                timezone=ledger.creation.timezone,
                format=FORMAT_VERSION,
            )

    def device(self, device: str, *, as_of: AsOf = None) -> Device:
        """The device's aggregate, replayed by the `eventsourcing` repository."""
        with self._reading(as_of) as ledger:
            try:
                return cast(Device, ledger.repository.get(DEVICE + device))
            except AggregateNotFoundError:
                raise not_found(f"There is no device {device!r}.", "Check its id.") from None

    def rebuild(self) -> Written:
        """Empty the read models and replay the log into them."""
        with self._database.writing() as connection:
            position = Log(connection).position
            projector.rebuild(connection, self._counter("Rebuilding", position))
        return Written(position=position)

    def disconnect(self) -> None:
        """Let go of the database. (`close` closes a month.)"""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.disconnect()


def _check_zone(name: str) -> None:
    try:
        if name != "localtime":  # another machine would read it otherwise
            ZoneInfo(name)
            return
    except (KeyError, ValueError, OSError):
        pass
    raise refusal(
        f"{name!r} is not a time zone.",
        f"{did_you_mean(name, sorted(available_timezones() - {'localtime'}))}"
        "Give a name such as UTC or Europe/Moscow.",
    )


def _shipped_edition(transaction: Transaction, text: str) -> EditionPublished:
    edition = parse_edition(text)
    digest = sha256(text.encode()).hexdigest()
    return EditionPublished(
        originator_id=TARIFF + edition.id,
        source=transaction.writer.add_source(f"{edition.id}.toml", digest),
        valid_from=edition.valid_from,
        text=text,
    )
