"""Fetches prices from their publishers. Private; docs/fetching.md is public.

What is fetched is read by the same readers as a user's file, and goes to the public prices topic
like anybody's values. The series topic tells what is known, so nothing is stored here. No message
or log line holds a token.
"""
