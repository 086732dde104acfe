"""Alembic's revisions of the stored format. A revision's id is its format version."""

from pathlib import Path

from sqlalchemy import Connection

from ledger.store.schema import FORMAT_VERSION


def upgrade(connection: Connection) -> None:
    """Bring the schema to the current format, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, str(FORMAT_VERSION))
