"""The formats that a document can be written in."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from quarterhour.invoice import Invoice

if TYPE_CHECKING:
    from quarterhour.rating.period import Rating

Format = Literal["json", "csv", "ubl", "pdf"]
SUFFIXES: Mapping[Format, str] = {"json": ".json", "csv": ".csv", "ubl": ".xml", "pdf": ".pdf"}


def rendered(invoice: Invoice, format: Format, *, rating: "Rating | None" = None) -> bytes:
    """`rating` is that of the document's period. A PDF has its chart only with it."""
    match format:
        case "json":
            return f"{invoice.model_dump_json(indent=2)}\n".encode()
        case "csv":
            from quarterhour.outputs.table import csv_of

            return csv_of([invoice])
        case "ubl":
            from quarterhour.outputs.ubl import ubl_of

            return ubl_of(invoice, _tax_name(rating))
        case "pdf":
            from quarterhour.outputs.pdf.statement import pdf_of
            from quarterhour.rating.profile import profile_of

            return pdf_of(invoice, _tax_name(rating), profile_of(rating) if rating else None)


def _tax_name(rating: "Rating | None") -> str:
    """The Canaries, Ceuta and Melilla lie outside the VAT area, and have taxes of their own."""
    if rating is None or not rating.charges:
        return "VAT"
    zone = rating.charges[-1].parts[-1].scope.terms.choices.get("zone", "")
    return {"canaries": "IGIC", "ceuta": "IPSI", "melilla": "IPSI"}.get(zone, "VAT")
