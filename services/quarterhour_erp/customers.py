"""How a customer is recognised, however its tax id is spelt."""

import re
from typing import NamedTuple

from stdnum.eu.vat import MEMBER_STATES

from quarterhour.invoice import Invoice
from quarterhour.outputs.countries import country_code
from quarterhour.party import Party


class TaxId(NamedTuple):
    country: str
    """As in ISO 3166, or empty if it is not known."""
    national: str

    @property
    def prefixed(self) -> str:
        return ("EL" if self.country == "GR" else self.country) + self.national


def tax_id_of(customer: Party) -> TaxId | None:
    code = re.sub(r"[\W_]", "", customer.tax_id or "").upper()
    country = country_code(customer.country or "") or ""
    if code[:2] == country or code[:2].lower() in {*MEMBER_STATES, "el"}:
        country, code = code[:2], code[2:]
    return TaxId("GR" if country == "EL" else country, code) if code else None


def key_of(document: Invoice) -> str:
    if document.customer is None:
        return document.contract
    tax_id = tax_id_of(document.customer)
    return tax_id.national if tax_id else document.customer.name
