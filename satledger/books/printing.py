"""Documents as text, pages and workbooks."""

from satledger.books.base import BooksBase


class Printing(BooksBase):
    pass
