"""Made-up parties, and reading a rendered document back with libraries that did not write it."""

import csv
import io
from decimal import Decimal
from html.parser import HTMLParser

import openpyxl
import pypdfium2
import zxingcpp

SELLER = {
    "name": "ООО «Полярная связь»",
    "inn": "7701234560",
    "kpp": "770101001",
    "address": "101000, г. Москва, ул. Примерная, д. 1",
    "bank": "АО «Пример Банк»",
    "bik": "044525225",
    "bank_account": "40702810938000000001",
    "corr_account": "30101810400000000225",
    "signatory": "Генеральный директор",
}
BUYER = {"name": "АО «Север»", "inn": "5190123455", "kpp": "519001001", "address": "Мурманск"}
PAPERS = ("text", "html", "pdf")


def squeezed(text):
    return " ".join(text.replace("\u200b", "").split())


def pages(pdf):
    # PDFium marks a hyphen that ends a line with U+FFFE.
    texts = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    return [squeezed(text.replace("\ufffe", "-")) for text in texts]


def qr_codes(pdf):
    picture = pypdfium2.PdfDocument(pdf)[0].render(scale=150 / 72, grayscale=True)
    return [code.bytes.decode() for code in zxingcpp.read_barcodes(picture.to_numpy())]


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.texts, self.style = set(), set(), [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        if self.lasttag == "style" and not self.style:
            self.style = data
        else:
            self.texts.append(data)


def words_of(rendered):
    """All that a paper says, on one line and without the colons that only plain text has."""
    if rendered.filename.endswith(".pdf"):
        text = " ".join(pages(rendered.content))
    elif rendered.filename.endswith(".html"):
        text = " ".join(Page(rendered.content).texts)
    else:
        text = rendered.content.decode()
    return squeezed(text.replace(":", ""))


def workbook(rendered):
    return openpyxl.load_workbook(io.BytesIO(rendered.content))


def table(sheet, first_title):
    """The rows under the header, by column title, with exact numbers."""
    rows = [[Decimal(str(c)) if isinstance(c, float) else c for c in row] for row in sheet.values]
    at = [row[0] for row in rows].index(first_title)
    return [dict(zip(rows[at], row, strict=True)) for row in rows[at + 1 :]]


def csv_rows(rendered, separator):
    text = io.StringIO(rendered.content.decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=separator))
