"""Epstein-Zin-Weil utility, estimated by sieve minimum distance."""

from sdfbench_models.ezw.model import EpsteinZinWeil

__all__ = ["EpsteinZinWeil"]
