"""An auditor who may read the ledger and nothing more."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from ledger.store.database import Database
from satledger import Books, StorageFailed
from tests.faults import fleet
from tests.faults.process import drop_privileges
from tests.postgres import OWNER, database_name

READING = [
    "info",
    "overview",
    "account list",
    "seller show",
    "tariff list",
    "tariff show iridium-sbd",
    "tariff export iridium-sbd",
    "vat list",
    "bill 2019-03",
    "recalc",
    "documents",
    "show INV-000001",
    "show INV-000001 --format csv -o {out}/records.csv",
    "explain INV-000001 --line 1",
    "history buoy-1",
    "usage buoy-1 --month 2019-03",
    "cards",
    "search buoy",
    "dispute list",
    "payment list",
    "statement account-01",
    "commit list",
    "event show 1",
    "token list",
    "reconcile {out}/figures.csv",
    "checkpoint --key {out}/key -o {out}/checkpoint.json",
    "verify --checkpoint {out}/checkpoint.json --public-key {out}/key.pub",
    "pack INV-000001 -o {out}/pack.zip",
    "export -o {out}/log.jsonl",
]


@pytest.fixture
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("auditor")


@contextmanager
def read_only(folder, folder_mode=0o555):
    for file in folder.iterdir():
        file.chmod(0o444)
    folder.chmod(folder_mode)
    try:
        yield
    finally:
        folder.chmod(0o755)
        for file in folder.iterdir():
            file.chmod(0o644)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def auditors_db(request, db, tmp_path, database_kind):
    fleet.prepare(db, "recalc", tmp_path)
    if database_kind == "sqlite":
        with read_only(tmp_path):
            yield db
        return
    server, name = request.getfixturevalue("postgres"), database_name(db)
    role = f"auditor_of_{name}"
    server.run(f"CREATE ROLE {role} LOGIN PASSWORD '{server.password}'")
    server.run(f"REVOKE TEMPORARY ON DATABASE {name} FROM PUBLIC")
    server.run(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}", name)
    yield db.replace(OWNER, role, 1)


@pytest.mark.both_databases
def test_every_reading_command_runs(auditors_db, out, run):
    # February has the monthly fee of SBD-10 and nothing else.
    (out / "figures.csv").write_text("month,account,amount\n2019-02,account-01,21.00\n")
    for command in READING:
        words = [word.format(out=out) for word in command.split()]
        ended = run(auditors_db, *words, setup=drop_privileges)
        assert ended.status == 0, (command, ended)
        assert ended.answer()


@pytest.mark.both_databases
def test_every_write_is_refused_clearly(auditors_db, run, database_kind):
    before = fleet.position(auditors_db)
    said = "is read-only for you" if database_kind == "sqlite" else "does not allow this"
    for command in (
        "record registration buoy-1 --at 2019-04-01",
        "recalc --issue --reason late",
        "rebuild",
        "token create --role operator",
    ):
        run(auditors_db, *command.split(), setup=drop_privileges).assert_refused(said)
    fleet.assert_sound(auditors_db, before)


@pytest.mark.parametrize("folder_mode", [0o555, 0o755], ids=["closed folder", "open folder"])
def test_a_reader_leaves_no_file_that_would_lock_the_owner_out(db, tmp_path, run, folder_mode):
    fleet.prepare(db, "close", tmp_path)
    before = contents(tmp_path)
    with read_only(tmp_path, folder_mode):
        bills = run(db, "bill", fleet.MONTH, setup=drop_privileges).answer()["bills"]
        run(db, "close", fleet.MONTH, setup=drop_privileges).assert_refused("read-only")
    assert len(bills) == fleet.ACCOUNTS
    assert contents(tmp_path) == before


def test_a_reader_sees_commits_that_are_still_in_the_wal(db, books, story, tmp_path, out, run):
    position = story(fleet.activations()).position
    assert Path(f"{db}-wal").stat().st_size
    with read_only(tmp_path):
        assert run(db, "verify", setup=drop_privileges).answer()["events"] == position

    for name in ("ledger.db", "ledger.db-wal"):  # a copy without the -shm file
        shutil.copy(tmp_path / name, out)
    before = contents(out)
    with read_only(out):
        verified = run(str(out / "ledger.db"), "verify", setup=drop_privileges).answer()
    assert (verified["events"], contents(out)) == (position, before)


def test_a_read_without_locks_notices_a_write(db, tmp_path, run, monkeypatch):
    arguments = fleet.prepare(db, "close", tmp_path)
    monkeypatch.setattr("ledger.store.sqlite_files.may_write", lambda file: False)
    database = Database.open(db)
    with pytest.raises(StorageFailed, match="while it was being read"), database.reading():
        position = run(db, *arguments).answer()["position"]
    assert Books(database).info().position == position


def test_unreadable_places_are_named(db, tmp_path, run):
    Books.create(db).disconnect()
    with read_only(tmp_path):
        new = str(tmp_path / "new.db")
        run(new, "init", setup=drop_privileges).assert_refused("Permission denied")
        Path(db).chmod(0)
        run(db, "info", setup=drop_privileges).assert_refused("cannot be opened")
        tmp_path.chmod(0)
        run(db, "info", setup=drop_privileges).assert_refused("cannot be reached")
