"""Recomputes issued documents from the inputs that were kept with them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import sqlalchemy as sa
from sqlalchemy import Connection

from quarterhour.corrections import note_for
from quarterhour.errors import QuarterhourError
from quarterhour.invoice import Invoice
from quarterhour.stores.ledger import tables, views


def faults_in(connection: Connection, document: Invoice) -> list[str]:
    assert document.number
    family = views.documents(connection, contract=document.contract, month=document.period)
    earlier = family[: [each.number for each in family].index(document.number)]
    try:
        rating = views.inputs_of(connection, document.number).rating()
        fresh = rating.final() if rating else None
    except QuarterhourError as error:
        return [str(error)]
    stated, found = _amounts(document), _amounts(note_for(earlier, fresh) if earlier else fresh)
    return [
        f"{name} is {stated.get(name, 0)}, but its inputs give {found.get(name, 0)}"
        for name in stated | found
        if stated.get(name, 0) != found.get(name, 0)
    ]


def _amounts(document: Invoice | None) -> dict[str, Decimal]:
    if document is None:
        return {}
    return {
        **{f"{line.code} at {line.vat_percent} % VAT": line.amount for line in document.lines},
        **{f"VAT at {each.percent} %": each.amount for each in document.vat_by_rate},
        **{name: getattr(document, name) for name in ("net", "vat", "total")},
    }


def gaps_in_numbering(connection: Connection) -> Iterator[str]:
    column = tables.documents.c.sequence
    sequences: Sequence[int] = connection.scalars(sa.select(column).order_by(column)).all()
    for before, after in zip([0, *sequences], sequences, strict=False):
        if after != before + 1:
            yield f"the series jumps from {before} to {after}"
