"""The application: its routes, and what every answer carries."""

from fastapi import FastAPI

from satledger.books import Books
from satledger.web.access import Site
from satledger.web.bodies import MEGABYTE

MAX_REQUEST_MB = 32


def create_app(books: Books, *, max_request_mb: int = MAX_REQUEST_MB) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.site = Site(books, max_request_mb * MEGABYTE)
    return app
