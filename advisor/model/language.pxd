cdef dict _translations

cpdef str decimal(value, digits)
