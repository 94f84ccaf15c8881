"""Readers for the files that markets and system operators publish."""
