cdef dict _BY_KIND, _BY_NAME, _POSTS

cpdef bytes encode(message)
cpdef decode(bytes body)
