"""The billing service. Private; run it with `quarterhour serve billing`.

It owns the SQL ledger. It stores the same inputs that pricing takes, and once a period has ended
and its data is whole, rates it with the same engine. So an invoice never depends on Redis. An
issued document never changes, and keeps all that it was made from; a later change gives a note.
"""
