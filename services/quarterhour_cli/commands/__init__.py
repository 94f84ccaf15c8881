"""Flags and wiring. Each module has a function or a `typer.Typer` group of its own name."""
