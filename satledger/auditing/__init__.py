"""Checking a ledger, and taking its evidence elsewhere. docs/verifying.md gives the byte formats.

`verifying` runs the checks: `seals` and `spans` the chain, `replay` and `tally` the read models,
`register` and `recomputing` the documents. `checkpoints` signs the head. `packing` writes what
`pack_files` lays out, and `pack_checking` reads it back. `exporting` and `restoring` move a log.
"""

from satledger.auditing.results import (
    CheckpointWritten,
    Exported,
    Finding,
    PackVerification,
    PackWritten,
    Restored,
    Verification,
)

__all__ = [
    "CheckpointWritten",
    "Exported",
    "Finding",
    "PackVerification",
    "PackWritten",
    "Restored",
    "Verification",
]
