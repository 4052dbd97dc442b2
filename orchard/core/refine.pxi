# Local search on a whole tree: takes out a node or a subtree, and puts it back where it costs least.
#
# The cost is the projection's minimum plus the sparse prior's penalty, sparsity x sum log(1 + U^2 / (2 s)), where U
# is a node's own share of cells. The first is exact and the second estimated.
#
# Needs: a tree, with f and s as in projection.pxi.
# Ties: a node stays where it is unless a move gains LEAST_GAIN. Of equal moves, the scan's first is made.

cdef struct LocalSearch:
    Forest forest
    Journal journal
    Scan scan
    Placement home  # where the node in hand was


cdef int open_local_search(
    LocalSearch* state,
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] parents,
    Rules rules,
    uint64_t seed,
    Signals* signals,
) except -1 nogil:
    plant_forest(&state.forest, f, s)
    fit_whole_tree(&state.forest, parents, signals)
    open_journal(&state.journal, &state.forest)
    return open_scan(&state.scan, &state.forest, rules, seed)


cdef double take_out(LocalSearch* state, int node, bint with_subtree) except? -1 nogil:
    """Cut a node loose, alone or with its subtree, and return the fall in cost."""
    state.home.parent = state.forest.links[node].parent
    if with_subtree:
        state.home.adopted.clear()
    else:
        list_children(&state.forest, node, &state.home.adopted)
    unlink_placement(&state.forest, node, &state.home)
    return -refit(&state.forest, &state.journal, node, state.home.parent, INFINITY)


cdef bint same_placement(Placement* first, Placement* second) noexcept nogil:
    return (
        first.parent == second.parent
        and first.adopted.size() == second.adopted.size()
        and is_permutation(first.adopted.begin(), first.adopted.end(), second.adopted.begin())
    )


cdef Placement* cheapest_placement(LocalSearch* state, int node, double limit, Placement* barred) except? NULL nogil:
    """The cheapest placement of a loose node, other than `barred`, that is below `limit`, or NULL."""
    cdef Placement* best = NULL
    cdef Placement* placement
    cdef double cost
    cdef size_t rank
    find_placements(&state.scan, &state.forest, node, limit + ESTIMATE_MARGIN)
    for rank in range(state.scan.n_best):
        placement = &state.scan.best[rank]
        if barred == NULL or not same_placement(placement, barred):
            cost = try_placement(&state.forest, &state.journal, node, placement, limit - placement.penalty)
            if cost + placement.penalty < limit:
                limit = cost + placement.penalty
                best = placement
    return best


cdef int place_below(LocalSearch* state, int node, double limit, Placement* barred) except -1 nogil:
    """Commit the cheapest placement. 0 if there is none."""
    cdef Placement* best = cheapest_placement(state, node, limit, barred)
    if best != NULL:
        commit_placement(&state.forest, &state.journal, node, best)
    return best != NULL


cdef double cost_to_beat(LocalSearch* state, int node, bint with_subtree) except? -1 nogil:
    """Take a node out, and return what another place must cost less than, penalty included."""
    cdef double limit = take_out(state, node, with_subtree) - LEAST_GAIN
    return limit + penalty_at(&state.scan, &state.forest, node, &state.home)


cdef void put_back(LocalSearch* state, int node) noexcept nogil:
    link_placement(&state.forest, node, &state.home)
    roll_back(&state.forest, &state.journal, 0)


cdef bint is_worth_cutting(LocalSearch* state, int node) noexcept nogil:
    """Whether to try moving a node together with its subtree."""
    cdef Link* link = &state.forest.links[node]
    return link.n_children > 0 and (
        state.forest.links[link.parent].n_children > 1 or uniform(&state.scan.random) < CHAIN_CUT_RATE
    )


cdef int move(LocalSearch* state, int node, bint with_subtree) except -1 nogil:
    cdef double limit = cost_to_beat(state, node, with_subtree)
    if limit <= 0 or not place_below(state, node, limit, &state.home):
        put_back(state, node)
    return 0


def improve(
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] parents,
    const int64_t[::1] order,
    Rules rules,
    *,
    uint64_t seed,
    Control control not None,
):
    """For each node in `order`: regraft its subtree, then reinsert it alone, where that lowers the cost."""
    check_refinement(f, s, parents, order, rules)
    result = np.empty(parents.shape[0], dtype=np.int64)
    cdef int64_t[::1] improved = result
    cdef LocalSearch state
    cdef Py_ssize_t index
    with nogil:
        open_local_search(&state, f, s, parents, rules, seed, &control.signals)
        for index in range(order.shape[0]):
            if control.signals.stopped:
                break
            if is_worth_cutting(&state, order[index]):
                move(&state, order[index], True)
            move(&state, order[index], False)
            control.signals.count_step()
        export_parents(&state.forest, &improved[0])
    return result


def regrow(
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] parents,
    const int64_t[::1] order,
    Rules rules,
    *,
    uint64_t seed,
    Control control not None,
):
    """Take out all the nodes in `order`, then put them back in that order. The result may be worse.

    Single moves cannot exchange subtrees between parents that are both full. With the top of the tree gone, each
    returning node picks its children afresh.
    """
    check_refinement(f, s, parents, order, rules)
    result = np.empty(parents.shape[0], dtype=np.int64)
    cdef int64_t[::1] regrown = result
    cdef LocalSearch state
    cdef Py_ssize_t index
    with nogil:
        open_local_search(&state, f, s, parents, rules, seed, &control.signals)
        for index in range(order.shape[0]):
            if not control.signals.stopped:
                take_out(&state, order[index], False)
                keep_changes(&state.journal)
        for index in range(order.shape[0]):
            if not control.signals.stopped:
                place_below(&state, order[index], INFINITY, NULL)
        export_parents(&state.forest, &regrown[0])
    return result
