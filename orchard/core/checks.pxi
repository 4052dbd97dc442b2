# What each kernel checks before it lets go of the GIL. Past these checks, indices and sizes are trusted.
# Callers give users better messages first, so a ValueError from here is a bug of ours, but never a crash.

include "require.pxi"


cdef int check_table(const double[:, ::1] table, Py_ssize_t n_rows, Py_ssize_t n_samples, double least) except -1:
    """NaN would break the order that sorting relies on."""
    cdef Py_ssize_t row, column
    cdef bint in_range = True
    require(table is not None and table.shape[0] == n_rows and table.shape[1] == n_samples, "tables of one shape")
    require(0 < n_rows < 2**30 and n_samples > 0, "at least one row and one sample")
    for row in range(n_rows):
        for column in range(n_samples):
            in_range &= least <= table[row, column] < INFINITY
    return require(in_range, "finite numbers, with counts from 0 and variances above 0")


cdef int check_quadratic(const double[:, ::1] f, const double[:, ::1] s) except -1:
    require(f is not None, "frequencies")
    check_table(f, f.shape[0], f.shape[1], -DBL_MAX)
    return check_table(s, f.shape[0], f.shape[1], DBL_MIN)


cdef int check_parents(const int64_t[::1] parents, Py_ssize_t n_nodes) except -1:
    cdef vector[Py_ssize_t] first_walk  # by node: the start of the first walk towards the root that passed it
    cdef Py_ssize_t start, node
    require(parents is not None and parents.shape[0] == n_nodes > 0, "one parent for each node")
    first_walk.resize(n_nodes + 1)
    for start in range(1, n_nodes + 1):
        node = start
        while node and not first_walk[node]:
            first_walk[node] = start
            node = parents[node - 1]
            require(0 <= node <= n_nodes, "parents that are nodes")
        require(first_walk[node] != start, "a tree without a cycle")
    return 0


cdef int check_order(const int64_t[::1] order, Py_ssize_t highest) except -1:
    cdef vector[char] listed
    cdef Py_ssize_t index
    require(order is not None, "an order of nodes")
    listed.resize(highest + 1)
    for index in range(order.shape[0]):
        require(0 < order[index] <= highest and not listed[order[index]], "an order of distinct nodes")
        listed[order[index]] = True
    return 0


cdef int check_rules(Rules rules) except -1:
    require(rules.width > 0 and rules.max_enumerated < 31, "a width from 1, and under 31 children to enumerate")
    return require(0 <= rules.sparsity < INFINITY, "a finite sparsity from 0")


cdef int check_refinement(
    const double[:, ::1] f, const double[:, ::1] s, const int64_t[::1] parents, const int64_t[::1] order, Rules rules
) except -1:
    check_quadratic(f, s)
    check_parents(parents, f.shape[0])
    check_order(order, f.shape[0])
    return check_rules(rules)


cdef int check_search(
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] order,
    Rules rules,
    const double[:, :, ::1] beta_counts,
) except -1:
    cdef int index
    check_quadratic(f, s)
    check_order(order, f.shape[0])
    require(order.shape[0] == f.shape[0], "every node in the order")
    if beta_counts is not None:
        require(beta_counts.shape[0] == 3, "variant reads, total reads and omega")
        for index in range(3):
            check_table(beta_counts[index], f.shape[0], f.shape[1], 0)
    return check_rules(rules)


cdef int check_rows(
    const int64_t[::1] starts, const double[:, ::1] variant, const double[:, ::1] total, const double[:, ::1] omega
) except -1:
    cdef Py_ssize_t node
    require(starts is not None and variant is not None, "counts, and each node's first row of them")
    require(starts.shape[0] > 1 and starts[0] == 0, "rows that start at 0")
    for node in range(starts.shape[0] - 1):
        require(starts[node] <= starts[node + 1], "nodes' rows in rising order")
    check_table(variant, starts[starts.shape[0] - 1], variant.shape[1], 0)
    check_table(total, variant.shape[0], variant.shape[1], 0)
    return check_table(omega, variant.shape[0], variant.shape[1], 0)


cdef inline int check_counts(
    const int64_t[::1] parents,
    const int64_t[::1] starts,
    const double[:, ::1] variant,
    const double[:, ::1] total,
    const double[:, ::1] omega,
) except -1:
    check_rows(starts, variant, total, omega)
    return check_parents(parents, starts.shape[0] - 1)


cdef inline int check_pools(
    const int64_t[::1] pools, Py_ssize_t n_nodes, const double[:, ::1] phi, Py_ssize_t n_samples
) except -1:
    cdef Py_ssize_t node
    require(pools is not None and phi is not None and pools.shape[0] == n_nodes, "one pool for each node")
    for node in range(n_nodes):
        require(0 < pools[node] < phi.shape[0], "frequencies for every pool")
    return check_table(phi, phi.shape[0], n_samples, -DBL_MAX)
