from alembic import context

from ledger.store.schema import FORMAT_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=FORMAT_TABLE,
    transactional_ddl=True,
)
context.run_migrations()
