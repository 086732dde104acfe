"""The one way in for every file: bytes of any origin become the typed rows of `ledger.rows`.

`reading` is the door. `containers` opens folders and archives, and `formats` tells what a file is.
Every table (`delimited`, `records`, `workbooks`) becomes columns of text, which `tables` turns
into rows by one set of rules. Readers know no database.
"""

from satledger.readers.arguments import (
    clean_name,
    clean_text,
    parse_amount,
    parse_day,
    parse_time,
)
from satledger.readers.blobs import read_text
from satledger.readers.cells import cells_of
from satledger.readers.figures import read_figures
from satledger.readers.gateway import rockblock_webhook_row
from satledger.readers.reading import read_rows, read_sources
from satledger.readers.rejects import RejectsFile
from satledger.readers.source import ReadOptions, Rejected, Source, Understanding, Upload

__all__ = [
    "ReadOptions",
    "Rejected",
    "RejectsFile",
    "Source",
    "Understanding",
    "Upload",
    "cells_of",
    "clean_name",
    "clean_text",
    "parse_amount",
    "parse_day",
    "parse_time",
    "read_figures",
    "read_rows",
    "read_sources",
    "read_text",
    "rockblock_webhook_row",
]
