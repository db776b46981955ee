"""Estimators that models share."""
