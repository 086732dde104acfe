import shutil

import pytest

from tests.cli.support import clear_settings, run


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    clear_settings(monkeypatch)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def demo_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as monkeypatch:
        clear_settings(monkeypatch)
        return folder, run("demo", folder)


@pytest.fixture
def demo(here, demo_run):
    """The working folder is a copy of a finished demo's."""
    shutil.copytree(demo_run[0], here, dirs_exist_ok=True)
    return here


@pytest.fixture
def ledger(here):
    """The working folder holds a new ledger."""
    run("init")
    return here
