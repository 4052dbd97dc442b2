# How a kernel refuses its arguments.

cdef int require(bint holds, str rule) except -1:
    if not holds:
        raise ValueError(f"the core needs {rule}")
    return 0
