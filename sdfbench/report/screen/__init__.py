"""Describe the result of `sdfbench screen`."""
