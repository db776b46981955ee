"""Measure how many parameters a model really fits, from draws in which it is fitted afresh."""

import numpy as np

from sdfbench.arrays import Array

# A draw counts as at most this many robust standard deviations from the median.
_REACH = 8
_SD_PER_MAD = 1.4826


def winsorised_mean(values: Array) -> float:
    """Return the mean of the finite values, with wild ones pulled in so that none decides it."""
    values = values[np.isfinite(values)]
    middle = np.median(values)
    reach = _REACH * _SD_PER_MAD * np.median(np.abs(values - middle))
    return float(np.clip(values, middle - reach, middle + reach).mean())


def effective_parameters(sdf: Array, worse_on_sample: Array, better_on_draw: Array) -> float:
    """Return k = T optimism / (2 E[m²]), with Efron's (1983) bootstrap estimate of the optimism.

    Let d²(m, w) be the squared distance under weights w, and m_w the SDF fitted under them. The
    optimism is the mean of [d²(m_w, 1) - d²(m, 1)] + [d²(m, w) - d²(m_w, w)].

    Args:
        sdf: m, (T,).
        worse_on_sample, better_on_draw: The two brackets in each draw, (B,).
    """
    optimism = winsorised_mean(worse_on_sample + better_on_draw)
    return len(sdf) * optimism / (2 * float(np.mean(sdf**2)) or 1.0)


def sequential_parameters(sdf: Array, errors: Array, lengths: Array) -> float:
    """Return k from how the estimate moves as periods are added, which needs no row weights.

    From n to n' periods, fitting k parameters moves the whitened pricing errors by a squared
    length of about k E[m²] (1/n - 1/n'), independently of the earlier steps.

    Args:
        errors: The whole sample's pricing errors, (J, N), of the SDFs fitted to its first
            `lengths`, (J,), periods.
    """
    steps = (np.diff(errors, axis=0) ** 2).sum(axis=1) / -np.diff(1 / lengths)
    return winsorised_mean(steps) / (float(np.mean(sdf**2)) or 1.0)
