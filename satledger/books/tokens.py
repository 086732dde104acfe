"""`token`."""

from satledger.books.base import BooksBase


class Tokens(BooksBase):
    pass
