"""Holds what a supplier billed against our invoice. Private; the files and the JSON are public.

An amount that could be read in two ways is refused, and a row that is left out earns a warning.
"""
