"""What the web console reads."""

from satledger.books.base import BooksBase


class Desk(BooksBase):
    pass
