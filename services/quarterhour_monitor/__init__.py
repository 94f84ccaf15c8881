"""The REST API and the dashboard. Private; the routes are public.

It reads the other services' stores and needs no Kafka. All that it writes is alert rules and
targets. Whatever leaves it has first been narrowed to the customer of the caller's token.
"""
