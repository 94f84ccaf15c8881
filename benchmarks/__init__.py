"""Measures quarterhour beside its peers. Private; run it with `python -m benchmarks`.

Every figure comes from real processes on one Apache Kafka, and none counts unless the costs that
were published are right to the cent. Nothing here is a test: no target is asserted.
"""
