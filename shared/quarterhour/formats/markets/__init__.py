"""Readers for the files that markets and system operators publish."""

from quarterhour.formats.markets import omie_marginal

FORMATS = (omie_marginal.MARGINAL,)
