"""Economies whose true SDF is known."""
