"""A small fleet, and the three writes that the fault tests interrupt."""

from satledger import Books, Upload
from tests.story import Story

MONTH = "2019-03"
ACCOUNTS = 12
SESSIONS = 6_000  # more than an import writes at once


def activations(accounts=ACCOUNTS):
    return "\n".join(f"2019-01-01 activate buoy-{n} account-{n:02} SBD-10" for n in range(accounts))


def usage(first=0, last=SESSIONS):
    rows = (
        f"S-{n},{MONTH}-{n % 28 + 1:02}T12:00:00Z,session,buoy-{n % ACCOUNTS},data,{n % 70 + 1}"
        for n in range(first, last)
    )
    return "\n".join(["id,at,event,device,service,quantity", *rows, ""])


def usage_file(folder, first=0, last=SESSIONS):
    path = folder / f"usage-{first}-{last}.csv"
    path.write_text(usage(first, last))
    return path


def prepare(db, command, folder):
    """A ledger in which `command` has work to do; returns its arguments."""
    with Books.create(db) as books:
        story = Story(books)
        story(activations())
        story.rate(f"{MONTH}-31", "64.7347")
        if command == "import":
            return ["import", usage_file(folder)]
        books.import_files(Upload("usage.csv", usage(0, 600).encode()))
        if command == "close":
            return ["close", MONTH]
        books.close(MONTH)
        # 20 KB on top of each device's 2 KB or so, against an allowance of 10 KB.
        story("\n".join(f"{MONTH}-30 session buoy-{n} data 20000" for n in range(ACCOUNTS)))
        return ["recalc", "--issue", "--reason", "late usage"]


def events_of(command):
    return SESSIONS if command == "import" else ACCOUNTS


def numbers_after(command):
    """The documents in a prepared ledger once `command` has been done exactly once."""
    prefixes = {"import": [], "close": ["INV"], "recalc": ["INV", "COR"]}[command]
    return [f"{prefix}-{n:06}" for prefix in prefixes for n in range(1, ACCOUNTS + 1)]


def position(db):
    with Books.open(db) as books:
        return books.info().position


def assert_sound(db, expected_position):
    with Books.open(db) as books:
        verified = books.verify()
    assert (verified.ok, verified.problems, verified.events) == (True, [], expected_position)


def assert_done_once(db, command, before):
    assert_sound(db, before + events_of(command))
    with Books.open(db) as books:
        numbers = [document.number for document in books.documents().documents]
    assert sorted(numbers) == sorted(numbers_after(command))
