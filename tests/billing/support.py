"""Expected amounts as the price sheets' arithmetic, worked out here in fractions."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest

from satledger import Refused


def exactly(term):
    return Fraction(eval(re.sub(r"[0-9.]+", r"F('\g<0>')", term), {"F": Fraction}))


def worked(terms):
    """Terms are parted by `;`. Each is rounded to the cent, half away from zero, then added."""
    cents = 0
    for exact in map(exactly, terms.split(";")):
        cents += int(abs(exact) * 100 + Fraction(1, 2)) * (1 if exact > 0 else -1)
    return Decimal(f"{cents}e-2")


def charges(**terms):
    """In the shape of `Story.amounts`."""
    return {charge.replace("_", "-"): str(worked(term)) for charge, term in terms.items()}


def lines(bill, charge):
    """The subject and amount of each line of one kind, in the bill's order."""
    return [(line.subject, line.amount) for line in bill.lines if line.charge == charge]


def usage(bill):
    """The usage lines that cost something, by subject, service and destination."""
    costly = [line for line in bill.lines if line.charge == "usage" and line.amount]
    found = {" ".join(filter(None, (c.subject, c.service, c.destination))): c for c in costly}
    assert len(found) == len(costly)
    return {name: line.amount for name, line in found.items()}


def unbilled(story, month):
    return {record.id: record.reason for record in story.books.bill(month).unbilled}


def figures(bill):
    return bill.total, bill.vat, bill.payable.total, bill.payable.vat


def refused(books, action, *arguments, **options):
    """The refusal of an action, which must give a remedy and leave the ledger as it was."""
    position = books.info().position
    with pytest.raises(Refused) as raised:
        action(*arguments, **options)
    assert books.info().position == position
    assert raised.value.problems
    assert all(problem.message and problem.remedy for problem in raised.value.problems)
    return raised.value
