"""Solves the paper's semidefinite program for the worst-case CVaR of w'Pw + 2q'w, and times the solver alone.

Each line of input holds epsilon and then the numbers of the covariance, P and q, for two states.
Each line of output holds the risk and the processor time that CVXOPT took, which no other process can stretch.

    minimise beta + tr(Omega N) / epsilon   subject to   N >= 0,   N >= [P, q; q', -beta]
"""

import sys
import time

from cvxopt import matrix, solvers

SIDE = 3
# The variables are beta, and then these elements of the symmetric N.
ELEMENTS = [(i, j) for i in range(SIDE) for j in range(i + 1)]


def solve(epsilon: float, covariance: list[float], p: list[float], q: list[float]) -> tuple[float, float]:
    """Return the risk and the solver's time."""
    omega = [[*covariance[:2], 0.0], [*covariance[2:], 0.0], [0.0, 0.0, 1.0]]
    cost = matrix([1.0] + [omega[i][j] * (1 if i == j else 2) / epsilon for i, j in ELEMENTS])

    # CVXOPT's form is h - Gx >= 0, of which it reads the lower triangle, column by column.
    positive = matrix(0.0, (SIDE * SIDE, 1 + len(ELEMENTS)))
    for variable, (i, j) in enumerate(ELEMENTS, start=1):
        positive[j * SIDE + i, variable] = -1.0
    above_loss = matrix(positive)
    above_loss[SIDE * SIDE - 1, 0] = -1.0
    loss = matrix([[*p[:2], q[0]], [*p[2:], q[1]], [*q, 0.0]])
    sides = [matrix(0.0, (SIDE, SIDE)), -loss]

    start = time.process_time()
    result = solvers.sdp(cost, Gs=[positive, above_loss], hs=sides, options={"show_progress": False})
    seconds = time.process_time() - start
    return result["primal objective"] if result["status"] == "optimal" else float("nan"), seconds


def main() -> None:
    """Answer each line of standard input."""
    for line in sys.stdin:
        numbers = [float(word) for word in line.split()]
        print(*solve(numbers[0], numbers[1:5], numbers[5:9], numbers[9:]), flush=True)


if __name__ == "__main__":
    main()
