"""Opens the ledger, migrates it, and lets one writer in at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Table
from sqlalchemy.dialects import postgresql, sqlite

from quarterhour.errors import InputError, StackError
from quarterhour_billing import tables

OUTAGES = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
_WRITER_LOCK = 0x7168


class Ledger:
    def __init__(self, url: str) -> None:
        try:
            self._engine = sa.create_engine(url, pool_pre_ping=True, hide_parameters=True)
        except (sa.exc.ArgumentError, ImportError) as error:
            raise InputError(f"QUARTERHOUR_LEDGER: {error}") from None
        self._sqlite = self._engine.dialect.name == "sqlite"
        if self._sqlite:
            sa.event.listen(self._engine, "connect", _prepare_sqlite)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, with no other writer beside it in any process."""
        with self._engine.begin() as connection:
            if self._sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITER_LOCK)))
            yield connection

    def migrate(self) -> None:
        if self._sqlite and self._engine.url.database:
            Path(self._engine.url.database).parent.mkdir(parents=True, exist_ok=True)
        with self.writing() as connection:
            _version(connection)
            command.upgrade(_config(connection), "head")

    def check_current(self) -> None:
        """For commands that only read, and so must not migrate."""
        path = self._engine.url.database
        if self._sqlite and not (path and Path(path).exists()):
            raise StackError(f"there is no ledger at {path}; `quarterhour up` makes one")
        with self.reading() as connection:
            if (
                _version(connection)
                != ScriptDirectory.from_config(_config(connection)).get_current_head()
            ):
                raise StackError(
                    "the ledger is not up to date; the billing service migrates it when it starts"
                )

    def close(self) -> None:
        self._engine.dispose()


def _prepare_sqlite(connection: Any, _: object) -> None:
    # The driver would begin transactions only at the first write, too late to guard what was read.
    connection.isolation_level = None
    for pragma in ("busy_timeout = 30000", "journal_mode = WAL", "synchronous = FULL"):
        connection.execute(f"PRAGMA {pragma}")


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "quarterhour_billing:migrations")
    return config


def _version(connection: Connection) -> str | None:
    version = MigrationContext.configure(connection).get_current_revision()
    known = {
        each.revision for each in ScriptDirectory.from_config(_config(connection)).walk_revisions()
    }
    if version is not None and version not in known:
        raise StackError(
            f"the ledger has format {version}, which is newer than this release; "
            "upgrade quarterhour"
        )
    return version


def upsert(connection: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    if not rows:
        return
    insert = (sqlite.insert if connection.dialect.name == "sqlite" else postgresql.insert)(table)
    keys = [column.name for column in table.primary_key]
    changes = {name: insert.excluded[name] for name in rows[0] if name not in keys}
    connection.execute(insert.on_conflict_do_update(index_elements=keys, set_=changes), rows)


def get_state(connection: Connection, name: str) -> str | None:
    value: str | None = connection.scalar(
        sa.select(tables.state.c.value).where(tables.state.c.name == name)
    )
    return value


def set_state(connection: Connection, name: str, value: str) -> None:
    upsert(connection, tables.state, [{"name": name, "value": value}])
