"""Alembic's revisions of the stored format. A revision's id is its format version."""

from pathlib import Path
from threading import Lock

from sqlalchemy import Connection

SCRIPTS = Path(__file__).parent

_one_at_a_time = Lock()  # Alembic keeps the running migration in module globals


def upgrade(connection: Connection, version: int) -> None:
    """Bring the schema to a format, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    with _one_at_a_time:
        command.upgrade(config, str(version))
