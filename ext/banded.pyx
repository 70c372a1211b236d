"""What SciPy lacks for smoothing a recorded ride: banded normal equations, and their inverse.

The normal equations are a symmetric positive definite band, stored by rows: `band[i, k]` is the
entry at row `i` and column `i + k`. The band of the inverse follows
from its Cholesky factor by the recurrence of K. Takahashi, J. Fagan and M.-S. Chen, "Formation of a
sparse bus impedance matrix and its application to short circuit study", 1973.
"""


def invert(const double[:, ::1] factors, double[:, ::1] inverse):
    """Fills in those entries of the inverse that lie within the band. `factors` holds the Cholesky
    factor, stored as the band is."""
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
                inverse[i, j] = total / factors[i, 0]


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
