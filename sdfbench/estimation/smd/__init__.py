"""Sieve minimum distance (Ai and Chen 2003): instruments, projection, sieves and a solver.

Importing this package imports neither numba nor scipy; compiled code loads on first use.
"""

from sdfbench.estimation.smd.instruments import BASES, Instruments, fourier_basis, power_basis
from sdfbench.estimation.smd.projection import Projection
from sdfbench.estimation.smd.solver import Solution, least_squares, start_warnings
from sdfbench.estimation.smd.splines import BSpline, TensorSpline

__all__ = [
    "BASES",
    "BSpline",
    "Instruments",
    "Projection",
    "Solution",
    "TensorSpline",
    "fourier_basis",
    "least_squares",
    "power_basis",
    "start_warnings",
]
