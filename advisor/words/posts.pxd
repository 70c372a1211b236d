cpdef str post_label(post, unit=*)
