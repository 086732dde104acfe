import pytest

from tests.faults.process import Command


@pytest.fixture
def start(tmp_path_factory):
    """Starts `satledger --db DB ARGUMENTS --json`. None outlives its test."""
    folder, started = tmp_path_factory.mktemp("output"), []

    def start(db, *arguments, **options):
        words = ["--db", db, *map(str, arguments), "--json"]
        started.append(Command(folder / str(len(started)), words, **options))
        return started[-1]

    yield start
    for command in started:
        command.kill()


@pytest.fixture
def run(start):
    return lambda *arguments, **options: start(*arguments, **options).ended()
