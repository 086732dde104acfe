"""A throwaway PostgreSQL server on loopback, for tests and benchmarks."""

import itertools
import os
import pwd
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

HOST = "127.0.0.1"
OWNER = "operator"  # owns the databases and is no superuser, as in production

# It waits for its input to end, which happens however the tests end, even by kill -9.
_JANITOR = 'read _; "$0" stop -D "$1/data" -m immediate -t 30; rm -rf "$1"'


class PostgresAbsent(Exception):
    pass


@cache
def programs():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    if not find_spec("psycopg"):
        raise PostgresAbsent("psycopg is not installed")
    debian = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    found = shutil.which("initdb") or max(debian, key=lambda p: float(p.parts[-3]), default=None)
    if not found:
        raise PostgresAbsent("PostgreSQL is not installed: initdb was not found")
    return Path(found).resolve().parent


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def unprivileged():
    """Arguments for `subprocess`: PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Server:
    def __init__(self, durable=False):
        self.password = f"secret-{secrets.token_hex(8)}"
        self.port = None
        self._numbers = itertools.count(1)
        self._settings = {"listen_addresses": HOST, "unix_socket_directories": "''"}
        if not durable:
            # Without fsync, a commit survives the server's death but not the machine's.
            self._settings |= {"fsync": "off", "shared_buffers": "32MB"}

    def __enter__(self):
        pg_ctl = programs() / "pg_ctl"
        self.folder = Path(tempfile.mkdtemp(prefix="satledger-postgres-"))
        if user := unprivileged():
            os.chown(self.folder, user["user"], user["group"])
        self._janitor = subprocess.Popen(
            ["sh", "-c", _JANITOR, pg_ctl, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            cwd="/",
            **user,
        )
        try:
            self._initialise()
            self._start_on_a_free_port()
            self.run(f"CREATE ROLE {OWNER} LOGIN PASSWORD '{self.password}'")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        self._janitor.communicate(b"\n")

    def _call(self, program, *arguments):
        done = subprocess.run(
            [programs() / program, "-D", self.folder / "data", *arguments],
            capture_output=True,
            text=True,
            cwd="/",
            env={"PATH": os.defpath, "LC_ALL": "C"},
            **unprivileged(),
        )
        if done.returncode:
            log = self.folder / "log"
            said = log.read_text()[-2000:] if log.exists() else ""
            raise RuntimeError(f"{program} failed:\n{done.stderr}\n{said}")

    def _initialise(self):
        password = self.folder / "password"
        password.write_text(self.password)
        password.chmod(0o644)
        common = ["-U", "postgres", "-A", "scram-sha-256", "-E", "UTF8", f"--pwfile={password}"]
        try:
            # Real servers sort text as a dictionary does, which no result may depend on.
            self._call("initdb", *common, "-N", "--locale-provider=icu", "--icu-locale=en-US")
        except RuntimeError:
            self._call("initdb", *common, "-N")

    def _start_on_a_free_port(self):
        for attempts_left in (2, 1, 0):  # another process may take the port first
            self.port = free_port()
            try:
                return self.start()
            except RuntimeError:
                if not attempts_left:
                    raise

    def start(self):
        settings = " ".join(f"-c {name}={value}" for name, value in self._settings.items())
        options = f"-p {self.port} {settings}"
        self._call("pg_ctl", "start", "-w", "-t", "120", "-l", self.folder / "log", "-o", options)

    def stop(self, mode="immediate"):
        """`immediate` is a crash, and `fast` an administrator's shutdown."""
        self._call("pg_ctl", "stop", "-w", "-t", "120", "-m", mode)

    def url(self, database, role=OWNER):
        return f"postgresql://{role}:{self.password}@{HOST}:{self.port}/{database}"

    def run(self, statement, database="postgres"):
        """A statement as the superuser; its rows, if it has any."""
        import psycopg

        with psycopg.connect(self.url(database, "postgres"), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    @contextmanager
    def database(self, options=""):
        """The URL of a new, empty database."""
        name = f"ledger_{next(self._numbers)}"
        self.run(f"CREATE DATABASE {name} OWNER {OWNER} {options}")
        try:
            yield self.url(name)
        finally:
            self.run(f"DROP DATABASE {name} WITH (FORCE)")


def database_name(url):
    return url.rpartition("/")[2]


@contextmanager
def durable_database():
    """A URL on a server with stock settings, and a function that gives the bytes stored there."""
    with Server(durable=True) as server, server.database() as url:
        size = f"SELECT pg_database_size('{database_name(url)}')"
        yield url, lambda: server.run(size)[0][0]
