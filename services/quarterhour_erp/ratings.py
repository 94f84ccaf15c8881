"""What a PDF needs beyond the document: its period's use and prices."""

import sqlalchemy as sa

from quarterhour.invoice import Invoice
from quarterhour.rating.period import Rating
from quarterhour.stores.ledger import tables, views
from quarterhour.stores.sql import Database


def rating_of(database: Database, document: Invoice) -> Rating | None:
    """From the inputs that the ledger keeps. None if the ledger is in another database."""
    assert document.number
    with database.reading() as connection:
        if not sa.inspect(connection).has_table(tables.documents.name):
            return None
        return views.rating_of(connection, document.number)
