"""Refusals that a caller may take for something other than a fault."""

from quarterhour.errors import InputError


class NoDataError(InputError):
    """A publisher's well-formed way to say that it has nothing for the time asked."""


class UnusedMemberError(InputError):
    """One of the many files in a publisher's archive that no series of ours comes from."""
