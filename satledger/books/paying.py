"""`payment` and `statement`."""

from satledger.books.base import BooksBase


class Paying(BooksBase):
    pass
