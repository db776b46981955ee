"""Panels, samples, manifests and the readers of data files."""
