import socket
import sys
from urllib.parse import quote

import pytest

from satledger import Books, Refused
from tests.postgres import HOST, OWNER, database_name
from tests.storage.support import execute


def everything_in(error):
    """What a traceback or an error tracker could show of it, suppressed context included."""
    if error is None:
        return ""
    return f"{error}{error!r}{vars(error)}{everything_in(error.__cause__ or error.__context__)}"


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind((HOST, 0))
        yield reserved.getsockname()[1]


@pytest.mark.parametrize("action", [Books.open, Books.create])
@pytest.mark.parametrize(
    "form",
    [
        "postgresql://me:hunter2@{server}/db",
        "postgresql+psycopg2://me:hunter2@{server}/db",
        " POSTGRES://me:hunter2@{server}/db",
        "postgresql://me:hunter2#hunter2@{server}/db",
        "postgresql://me:hunter2@hunter2@{server}/db",
        "postgresql://me:hunter2/hunter2@{server}/db",
        "postgresql://me:hunter2?hunter2@{server}/db",
        "postgresql://me:hunter2%zz@{server}/db",
        "postgresql://me:hunter2%ff@{server}/db",
        "postgresql://me:hunter2 hunter2@{server}/db",
        "postgresql://127.0.0.1:hunter2/db",
        "postgresql://{server}/db?password=hunter2",
        "postgresql://{server}/db?pass%77ord=hunter2&sslpassword=hunter2",
        "postgresql://{server}/db?password=hunter2&hunter2",
        "postgresql://{server}/db?password=hunter2&hunter2=1",
        "postgresql://{server}?password=hunter2@hunter2",
        "postgresql://{server}/db&password=hunter2",
        "postgresql://{server}/db?sslmode=require?password=hunter2",
        "postgresql://me:hunter2@[::1/db",
        "postgresql:/me:hunter2@{server}/db",
        "postgresql//me:hunter2@{server}/db",
        "jdbc:postgresql://{server}/db?password=hunter2",
        "mysql://me:hunter2@{server}/db",
        "sqlite://me:hunter2@{server}/db",
        "me:hunter2@{server}",
        "host={server} password=hunter2",
    ],
)
def test_no_refusal_repeats_a_password(action, form, closed_port, tmp_path, monkeypatch):
    pytest.importorskip("psycopg")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Refused) as refused:
        action(form.format(server=f"{HOST}:{closed_port}"))
    assert "hunter2" not in everything_in(refused.value)
    assert refused.value.problems[0].remedy
    assert not list(tmp_path.iterdir())


def test_a_wrong_password_is_named_but_not_shown(postgres):
    url = postgres.url("postgres").replace(postgres.password, "hunter2")
    with pytest.raises(Refused, match="password authentication failed") as refused:
        Books.open(url)
    assert "hunter2" not in everything_in(refused.value)


def test_a_password_reaches_the_server_and_nothing_else(postgres, monkeypatch, caplog):
    caplog.set_level("DEBUG")
    caplog.set_level("DEBUG", "sqlalchemy")
    password = "hunter2 @/?&%#пароль"
    postgres.run(f"CREATE ROLE punctuated LOGIN PASSWORD '{password}' IN ROLE {OWNER}")
    with postgres.database() as url:
        Books.create(url).disconnect()
        place, encoded = f"{HOST}:{postgres.port}/{database_name(url)}", quote(password, safe="")
        for form in (f"punctuated:{encoded}@{place}", f"punctuated@{place}?password={encoded}", ""):
            if not form:
                monkeypatch.setenv("PGPASSWORD", password)
            with Books.open(f"postgresql://{form or f'punctuated@{place}'}") as books:
                books.account_set("acme", name=f"Acme {len(form)}")
                assert books.info().ledger == f"postgresql://punctuated@{place}"
        stored = execute(url, "SELECT events::text FROM events UNION SELECT c::text FROM commits c")
    assert "SELECT" in caplog.text
    for secret in ("hunter2", postgres.password):
        assert secret not in caplog.text + str(stored)


def test_without_psycopg_the_extra_is_named(monkeypatch, closed_port):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "ledger.store.postgres", raising=False)
    with pytest.raises(Refused, match=r"\[postgres\]"):
        Books.open(f"postgresql://{HOST}:{closed_port}/db")
