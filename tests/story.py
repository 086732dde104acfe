"""Histories written as ledgers: `AT EVENT DEVICE [VALUE]... [COLUMN=VALUE]...`, one a line."""

import shlex
from decimal import Decimal

from satledger import Upload
from tariffs.months import last_day

POSITIONAL = {
    "activate": ["account", "plan"],
    "change-plan": ["plan"],
    "session": ["service", "quantity", "destination"],
    "mailbox-check": ["quantity"],
    "add-option": ["item"],
    "remove-option": ["item"],
    "buy-card": ["item", "card"],
    "join-group": ["group"],
    "leave-group": ["group"],
    "discount": ["quantity"],
    "void": ["target", "reason"],
}


def rows_of(text):
    rows = []
    for line in filter(None, map(str.strip, text.splitlines())):
        at, event, device, *rest = shlex.split(line)
        row = {"at": at, "event": event, "device": device}
        if event == "void":
            row["reason"] = "a mistake"
        row |= zip(POSITIONAL.get(event, []), (v for v in rest if "=" not in v), strict=False)
        rows.append(row | dict(value.split("=", 1) for value in rest if "=" in value))
    return rows


def amounts(bill):
    """The lines that cost something, added up by charge."""
    sums = {}
    for line in bill.lines:
        sums[line.charge] = sums.get(line.charge, Decimal(0)) + line.amount
    return {charge: str(amount) for charge, amount in sums.items() if amount}


class Story:
    def __init__(self, books):
        self.books = books

    def __call__(self, text, **options):
        return self.books.import_rows(rows_of(text), **options)

    def bill(self, month, **options):
        (bill,) = self.books.bill(month, **options).bills
        return bill

    def amounts(self, month, **options):
        return amounts(self.bill(month, **options))

    def rate(self, day, rate, currency="USD", **options):
        table = f"date,currency,rate\n{day},{currency},{rate}\n"
        return self.books.import_files(Upload("rates.csv", table.encode()), **options)

    def close(self, month, rate="60"):
        """The month's new invoices, at a rate dated its last day."""
        self.rate(last_day(month), rate)
        return self.books.close(month).documents

    def tariff(self, id, *replacements):
        """A tariff's newest edition as a file, with pairs of text replaced."""
        text = self.books.tariff_export(id).text
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        return Upload(f"{id}.toml", text.encode())
