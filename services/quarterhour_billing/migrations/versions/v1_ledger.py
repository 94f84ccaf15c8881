"""Inputs, periods and invoices."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "state",
        sa.Column("name", sa.String(40), primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.create_table(
        "contracts",
        sa.Column("id", sa.String(100), primary_key=True),
        sa.Column("meter", sa.String(100), nullable=False, index=True),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("received", sa.BigInteger, nullable=False),
        sa.Column("next_end", sa.BigInteger, index=True),
    )
    op.create_table(
        "figures",
        sa.Column("key", sa.String(130), primary_key=True),
        sa.Column("event", sa.Text, nullable=False),
    )
    op.create_table(
        "series_days",
        sa.Column("series", sa.String(100), primary_key=True),
        sa.Column("day", sa.Integer, primary_key=True),
        sa.Column("event", sa.Text, nullable=False),
    )
    op.create_table(
        "reading_days",
        sa.Column("meter", sa.String(100), primary_key=True),
        sa.Column("day", sa.Integer, primary_key=True),
        sa.Column("readings", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "periods",
        sa.Column("contract", sa.String(100), primary_key=True),
        sa.Column("month", sa.String(7), primary_key=True),
        sa.Column("meter", sa.String(100), nullable=False, index=True),
        sa.Column("starts", sa.BigInteger, nullable=False),
        sa.Column("ends", sa.BigInteger, nullable=False),
        sa.Column("series", sa.Text, nullable=False),
        sa.Column("series_start", sa.BigInteger, nullable=False),
        sa.Column("series_end", sa.BigInteger, nullable=False),
        sa.Column("changed_at", sa.Double, index=True),
        sa.Column("changes", sa.BigInteger, nullable=False),
        sa.Column("status", sa.String(20), nullable=False),
        sa.Column("remarks", sa.Text, nullable=False),
    )
    op.create_table(
        "invoices",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("contract", sa.String(100), nullable=False),
        sa.Column("month", sa.String(7), nullable=False),
        sa.Column("issued_at", sa.String(32), nullable=False),
        sa.Column("invoice", sa.Text, nullable=False),
        sa.Column("inputs", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("contract", "month", name="one_invoice_a_period"),
    )
