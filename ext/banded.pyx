"""Smooths a recorded ride by least squares, and finds how uncertain the result is.

The normal equations are a symmetric positive definite band, stored by rows: `band[i, k]` is the
entry at row `i` and column `i + k`. It is factorised as L·D·Lᵀ. The band of the inverse follows
from the factors by the recurrence of K. Takahashi, J. Fagan and M.-S. Chen, "Formation of a
sparse bus impedance matrix and its application to short circuit study", 1973.
"""


def factorise(double[:, ::1] band):
    """In place: D in the first column, and Lᵀ in the rest. False if it is not positive definite."""
    cdef Py_ssize_t size = band.shape[0], i, j, k, reach
    cdef double ratio
    cdef bint is_definite = True
    with nogil:
        for i in range(size):
            if not band[i, 0] > 0:
                is_definite = False
                break
            reach = min(band.shape[1], size - i)
            for j in range(1, reach):
                ratio = band[i, j] / band[i, 0]
                for k in range(j, reach):
                    band[i + j, k - j] -= ratio * band[i, k]
                band[i, j] = ratio
    return is_definite


def solve(const double[:, ::1] factors, double[::1] values):
    """Turns the right-hand side into the solution."""
    cdef Py_ssize_t size = factors.shape[0], i, j
    if values.shape[0] != size:
        raise ValueError("the band and the right-hand side differ in size")
    with nogil:
        for i in range(size):
            for j in range(1, min(factors.shape[1], size - i)):
                values[i + j] -= factors[i, j] * values[i]
        for i in range(size - 1, -1, -1):
            values[i] /= factors[i, 0]
            for j in range(1, min(factors.shape[1], size - i)):
                values[i] -= factors[i, j] * values[i + j]


def invert(const double[:, ::1] factors, double[:, ::1] inverse):
    """Fills in those entries of the inverse that lie within the band."""
    cdef Py_ssize_t size = factors.shape[0], i, j, k, reach
    cdef double total
    if inverse.shape[0] != size or inverse.shape[1] != factors.shape[1]:
        raise ValueError("the band and its inverse differ in size")
    with nogil:
        for i in range(size - 1, -1, -1):
            reach = min(factors.shape[1], size - i)
            for j in range(reach - 1, -1, -1):
                total = 0 if j else 1 / factors[i, 0]
                for k in range(1, reach):
                    total -= factors[i, k] * inverse[i + min(j, k), max(j, k) - min(j, k)]
                inverse[i, j] = total


def add_rows(
    double[:, ::1] band,
    double[::1] values,
    const Py_ssize_t[::1] firsts,
    const double[:, ::1] rows,
    const double[::1] targets,
    const double[::1] weights,
):
    """Adds weighted equations to the normal equations. Row `n` starts at unknown `firsts[n]`."""
    cdef Py_ssize_t count = firsts.shape[0], width = rows.shape[1], n, j, k, first
    cdef double weighted
    if not (count == rows.shape[0] == targets.shape[0] == weights.shape[0]):
        raise ValueError("the equations' arrays differ in size")
    if width > band.shape[1] or values.shape[0] != band.shape[0]:
        raise ValueError("the equations do not fit the band")
    for n in range(count):
        if not 0 <= firsts[n] <= band.shape[0] - width:
            raise ValueError("an equation lies outside the band")
    with nogil:
        for n in range(count):
            first = firsts[n]
            for j in range(width):
                weighted = weights[n] * rows[n, j]
                if weighted != 0:
                    values[first + j] += weighted * targets[n]
                    for k in range(j, width):
                        band[first + j, k - j] += weighted * rows[n, k]
