"""The erp service. Private; run it with `quarterhour serve erp`.

It owns the deliveries store. Its consumer only keeps documents there, and a courier for each
target hands them over from there. The store says what is left to do, but never that a document is
absent from an ERP: only the ERP is trusted with that, and it is asked before every create.
"""
