"""Feeds the services disorderly data while faults strike, and compares the outcome with `bill`."""
