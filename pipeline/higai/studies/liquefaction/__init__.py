"""Liquefaction risk by Monte Carlo, after Chen, Zen, Isayama and Kasama (2005)."""

from higai.studies.liquefaction.kind import KIND
from higai.studies.liquefaction.spec import LiquefactionSpec

__all__ = ["KIND", "LiquefactionSpec"]
