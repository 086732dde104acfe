"""`verify`, `checkpoint`, `pack`, `export` and `restore`."""

from satledger.books.base import BooksBase


class Auditing(BooksBase):
    pass
