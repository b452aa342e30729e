"""Steps that flatten a linearised curve, `values + rates @ step`, while `rows @ step >= floor`."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp, nnls

from profiles.geometry.plane import Floats


def least_squares_step(values: Floats, rates: Floats, rows: Floats, floor: Floats, damping: float) -> Floats | None:
    """The step of least variance plus `damping` × its own square. It takes about a millisecond."""
    rates = rates - rates.mean(axis=0)
    # numpy's algebra throughout: scipy's has threads of its own, and alternating between the two doubles the time.
    inverse_root = np.linalg.inv(np.linalg.cholesky(rates.T @ rates / len(values) + damping * np.eye(rates.shape[1])))
    free = -inverse_root.T @ (inverse_root @ (rates.T @ (values - values.mean()))) / len(values)
    short = floor - rows @ free
    if (short <= 0).all():
        return free
    # What is left is the least distance to a polyhedron, whose dual is non-negative least squares (Lawson and Hanson).
    faces = inverse_root @ rows.T
    size = np.linalg.norm(faces, axis=0)
    scale = (short / size).max()
    dual = np.vstack([faces, short / scale]) / size
    target = np.append(np.zeros(len(free)), 1)
    try:
        rest = dual @ nnls(dual, target, maxiter=20 * len(short))[0] - target
    except RuntimeError:
        return None
    return free - scale * inverse_root.T @ rest[:-1] / rest[-1] if rest[-1] < -1e-12 else None


def minimax_step(values: Floats, rates: Floats, rows: Floats, floor: Floats, reach: Floats) -> Floats | None:
    """The step of least range, with no entry larger than its `reach`: a linear program."""
    scale = np.ptp(values)  # the solver's tolerances are absolute
    level, ones, zeros = (values - values.mean()) / scale, np.ones((len(values), 1)), np.zeros((len(values), 1))
    matrix = np.block([[-rates, ones, zeros], [rates, zeros, -ones], [rows, np.zeros((len(rows), 2))]])
    limit = np.append(reach / scale, [np.inf, np.inf])
    solution = milp(
        np.append(np.zeros(len(reach)), [1, -1]),
        constraints=LinearConstraint(matrix, np.concatenate([level, -level, floor / scale])),
        bounds=Bounds(-limit, limit),
        options={"presolve": False},
    )
    return solution.x[:-2] * scale if solution.success else None
