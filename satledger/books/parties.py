"""`account` and `seller`."""

from satledger.books.base import BooksBase


class Parties(BooksBase):
    pass
