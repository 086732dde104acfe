"""Recording the incoming payments of bank statements."""

from satledger.importing.intake import Intake
from satledger.transaction import Transaction


def record_transfers(transaction: Transaction, intake: Intake) -> None:
    for row in intake.transfers:
        intake.reject(row, "Bank statements cannot be imported.", "")
