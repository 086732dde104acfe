"""Importing files: a dry run first, then the very same bytes for real."""

from typing import Annotated, Literal

from fastapi import Form, Response, UploadFile

from satledger.web.access import OPERATOR, allow
from satledger.web.bodies import uploaded
from satledger.web.pages.page import Showing, page_router, redirect
from satledger.web.pages.previews import shelved
from satledger.web.sessions import Notice, Previewed
from tariffs.problems import Refused

router = page_router()


@router.get("/imports")
@allow(OPERATOR)
def import_form(page: Showing) -> Response:
    return page.render("import")


@router.post("/imports")
@allow(OPERATOR, large=True)
def upload_files(
    page: Showing,
    files: list[UploadFile],
    mapping: UploadFile | None = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Form()] = None,
    encoding: Annotated[str | None, Form()] = None,
) -> Response:
    layout = uploaded(mapping) if mapping and mapping.filename else None
    options = {"mapping": layout, "date_order": date_order, "encoding": encoding}
    key = page.site.previews.put(page.owner, Previewed(list(map(uploaded, files)), options))
    return redirect(page.url("imports", key))


@router.get("/imports/{key}")
@allow(OPERATOR, "write")
def import_preview(page: Showing, key: str) -> Response:
    held = shelved(page, key)
    try:
        tried = page.books.import_files(held.files, dry_run=True, by=page.view.by, **held.options)
    except Refused as error:
        return import_form(page.refused(error, "imports"))
    return page.render("import_preview", tried=tried)


@router.post("/imports/{key}")
@allow(OPERATOR, "write")
def record_files(page: Showing, key: str, reason: Annotated[str, Form()] = "") -> Response:
    held = shelved(page, key)
    try:
        result = page.books.import_files(held.files, by=page.view.by, reason=reason, **held.options)
    except Refused as error:
        return import_preview(page.refused(error, "imports", key, reason=reason), key)
    page.site.previews.drop(key)
    notice = Notice(result.position, [], result.warnings, (result.new, result.duplicates))
    return page.done(notice, "imports")
