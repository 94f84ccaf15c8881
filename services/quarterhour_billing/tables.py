"""The ledger's tables, as the newest migration leaves them. Instants are quarter numbers."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData()

state = Table(
    "state",
    metadata,
    Column("name", String(40), primary_key=True),
    Column("value", Text, nullable=False),
)

contracts = Table(
    "contracts",
    metadata,
    Column("id", String(100), primary_key=True),
    Column("meter", String(100), nullable=False, index=True),
    Column("source", Text, nullable=False),
    Column("received", BigInteger, nullable=False),
    # The end of its first period that has no row in `periods`; null once they all have.
    Column("next_end", BigInteger, index=True),
)

figures = Table(
    "figures",
    metadata,
    Column("key", String(130), primary_key=True),
    Column("event", Text, nullable=False),
)

series_days = Table(
    "series_days",
    metadata,
    Column("series", String(100), primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("event", Text, nullable=False),
)

reading_days = Table(
    "reading_days",
    metadata,
    Column("meter", String(100), primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("readings", LargeBinary, nullable=False),
)

# One row for each month of a contract that has ended.
periods = Table(
    "periods",
    metadata,
    Column("contract", String(100), primary_key=True),
    Column("month", String(7), primary_key=True),
    Column("meter", String(100), nullable=False, index=True),
    Column("starts", BigInteger, nullable=False),
    Column("ends", BigInteger, nullable=False),
    # The series that it needs, each between spaces, and over what time.
    Column("series", Text, nullable=False),
    Column("series_start", BigInteger, nullable=False),
    Column("series_end", BigInteger, nullable=False),
    # When its inputs last changed, in wall-clock seconds; null once that has been looked at.
    Column("changed_at", Double, index=True),
    Column("changes", BigInteger, nullable=False),
    Column("status", String(20), nullable=False),
    Column("remarks", Text, nullable=False),
)

invoices = Table(
    "invoices",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("contract", String(100), nullable=False),
    Column("month", String(7), nullable=False),
    Column("issued_at", String(32), nullable=False),
    Column("invoice", Text, nullable=False),
    Column("inputs", LargeBinary, nullable=False),
    UniqueConstraint("contract", "month", name="one_invoice_a_period"),
)
