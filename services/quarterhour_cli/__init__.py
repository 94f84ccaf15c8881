"""The `quarterhour` command. Private; its commands and flags are public.

Results go to standard output, and all else to standard error.
"""
