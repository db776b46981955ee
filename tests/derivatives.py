"""Numerical derivatives, to check analytic ones against."""

import numpy as np


def jacobian(function, point, step=1e-6):
    moves = step * np.eye(len(point))
    return np.array([(function(point + h) - function(point - h)) / (2 * step) for h in moves]).T
