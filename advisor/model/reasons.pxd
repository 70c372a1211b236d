cdef dict _FIELDS
