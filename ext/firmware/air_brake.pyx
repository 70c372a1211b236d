"""What every model of the automatic air brake gives a train: the pressure in each cylinder.

A model also has `order`, `order_remote`, `hold` and `tail_psi`. There are two: `pipe_brake`
computes the flow of air, and `formula_brake` does not.
"""

import numpy as np


cdef class AirBrake:
    def __init__(self, Py_ssize_t vehicles):
        self.cylinders = np.zeros(vehicles)

    @property
    def cylinder_psi(self):
        return np.asarray(self.cylinders)

    def mean_cylinders(self, Py_ssize_t parts):
        """In each of up to so many equal parts of the train, from the front."""
        cdef Py_ssize_t part, i, first, last, count = self.cylinders.shape[0]
        cdef double total
        found, parts = [], min(parts, count)
        for part in range(parts):
            first, last, total = part * count // parts, (part + 1) * count // parts, 0
            for i in range(first, last):
                total += self.cylinders[i]
            found.append(total / (last - first))
        return tuple(found)

    def run(self, double seconds):
        """Lets time pass for the brake alone, as on a test rack."""
        self.advance(seconds)

    cdef void advance(self, double dt) noexcept nogil:
        pass
