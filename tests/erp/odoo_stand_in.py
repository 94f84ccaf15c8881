"""Stands in for Odoo's JSON-2 API, as we understand it. It rounds VAT by line."""

import json
from collections import defaultdict
from itertools import count, product

KEY = "only-for-these-tests"
_SHARES = "account.tax.repartition.line"
_RELATED = {
    "currency_id": "res.currency",
    "tax_line_id": "account.tax",
    "account_id": "account.account",
}
_ARGUMENTS = {
    "search": {"domain", "limit"},
    "search_read": {"domain", "fields", "order"},
    "create": {"vals_list"},
    "write": {"ids", "vals"},
}


class OdooStandIn:
    def __init__(self):
        self.models = defaultdict(dict)
        self.fault = lambda model, method: None
        """May give a status and a message, to be answered instead."""
        self._ids = count(1)
        self.add("res.company", name="Supplier")
        self.add("res.currency", name="EUR")
        for code in ("ES", "PT", "GR"):
            self.add("res.country", code=code)
        self.add("account.account", code="700")
        owed = self.add("account.account", code="477", name="VAT owed")
        for rate in (23, 21, 10, 6):
            for use in ("purchase", "sale"):
                tax = self.add("account.tax", name=f"VAT {rate}%", amount=rate, type_tax_use=use)
                for document, kind in product(("invoice", "refund"), ("base", "tax")):
                    share = {"document_type": document, "repartition_type": kind, "tag_ids": []}
                    self.add(_SHARES, tax_id=tax, account_id=owed, **share)

    def add(self, model, **values):
        new = next(self._ids)
        self.models[model][new] = {"id": new, **values}
        return new

    def rows(self, model):
        return list(self.models[model].values())

    def __call__(self, request):
        model, method = request.path.removeprefix("/json/2/").split("/")
        arguments = json.loads(request.body)
        arguments.pop("context")
        sent = request.headers.get("authorization")
        fault = self.fault(model, method)
        if sent != f"bearer {KEY}":
            fault = 401, f"Invalid apikey in {sent}"
        elif set(arguments) - _ARGUMENTS[method]:
            fault = 422, "got an unexpected keyword argument"
        if fault:
            return fault[0], json.dumps({"message": fault[1], "debug": "Traceback"}).encode()
        return 200, json.dumps(getattr(self, f"_{method}")(model, **arguments)).encode()

    def _search(self, model, domain, limit=None):
        return [row["id"] for row in self.rows(model) if self._fits(row, domain)][:limit]

    def _search_read(self, model, domain, fields, order):
        found = (self.models[model][each] for each in self._search(model, domain))
        return [{name: self._shown(row, name) for name in ("id", *fields)} for row in found]

    def _create(self, model, vals_list):
        made = [self.add(model, **each) for each in vals_list]
        if model == "account.move":
            for each in made:
                self._work_out(self.models[model][each])
        return made

    def _write(self, model, ids, vals):
        move = self.models[model][ids[0]]
        assert move["state"] == "draft"
        for command, line_id, changes in vals["line_ids"]:
            if command == 0:
                tax = self.models[_SHARES][changes["tax_repartition_line_id"]]["tax_id"]
                line_id = self._add_line(move, tax_line_id=tax)
            line = self.models["account.move.line"][line_id]
            assert line["move_id"] == move["id"]
            more = changes["amount_currency"] - line["amount_currency"]
            move["amount_total"] += more * _direction(move)
            line.update(changes)
        return True

    def _work_out(self, move):
        net, by_tax = 0, defaultdict(float)
        for _, _, line in move["invoice_line_ids"]:
            amount = line["quantity"] * line["price_unit"]
            net += amount
            self._add_line(move, tax_ids=line["tax_ids"][0][2])
            for tax in line["tax_ids"][0][2]:
                by_tax[tax] += round(amount * self.models["account.tax"][tax]["amount"] / 100, 2)
        for tax, amount in by_tax.items():
            if amount:
                self._add_line(move, tax_line_id=tax, amount_currency=amount * _direction(move))
        move.update(state="draft", amount_untaxed=net, amount_total=net + sum(by_tax.values()))

    def _add_line(self, move, **values):
        blank = {"move_id": move["id"], "tax_ids": [], "tax_line_id": False, "amount_currency": 0}
        return self.add("account.move.line", **blank | values)

    def _fits(self, row, domain):
        truths = []
        for term in reversed(domain):
            if term == "|":
                truths.append(truths.pop() | truths.pop())
                continue
            name, operator, wanted = term
            value = row.get(name, False)
            if name == "country_id.code":
                value = self.models["res.country"].get(row.get("country_id"), {}).get("code")
            truths.append(value in {"=": [wanted], "in": wanted}[operator])
        return all(truths)

    def _shown(self, row, name):
        value = row[name]
        if value and name in _RELATED:
            return [value, self.models[_RELATED[name]][value]["name"]]
        return value


def _direction(move):
    return -1 if move["move_type"] == "out_invoice" else 1
