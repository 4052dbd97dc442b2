# Improves a whole tree by taking parts out and putting them back where they cost least.

cdef double CHAIN_CUT_RATE = 0.2  # a cut inside an unbranched run is costly and seldom pays: try it this often
cdef double LEAST_GAIN = 1e-3
cdef double ESTIMATE_MARGIN = 0.5  # a placement estimated to lose by less than this is still fitted


cdef struct Workshop:
    Forest forest
    Journal journal
    Scan scan
    Placement home  # where the node in hand was


cdef int open_workshop(
    Workshop* shop,
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] parents,
    Rules rules,
    uint64_t seed,
    Signals* signals,
) except -1 nogil:
    plant_forest(&shop.forest, f, s)
    fit_whole_tree(&shop.forest, parents, signals)
    open_journal(&shop.journal, &shop.forest)
    return open_scan(&shop.scan, &shop.forest, rules, seed)


cdef double take_out(Workshop* shop, int node, bint with_subtree) except? -1 nogil:
    """Cut a node loose, alone or with its subtree, and return the fall in cost."""
    shop.home.parent = shop.forest.links[node].parent
    if with_subtree:
        shop.home.adopted.clear()
    else:
        list_children(&shop.forest, node, &shop.home.adopted)
    unlink_placement(&shop.forest, node, &shop.home)
    return -refit(&shop.forest, &shop.journal, node, shop.home.parent, INFINITY)


cdef bint same_placement(Placement* first, Placement* second) noexcept nogil:
    return (
        first.parent == second.parent
        and first.adopted.size() == second.adopted.size()
        and is_permutation(first.adopted.begin(), first.adopted.end(), second.adopted.begin())
    )


cdef Placement* cheapest_placement(Workshop* shop, int node, double limit, Placement* barred) except? NULL nogil:
    """The cheapest placement of a loose node, other than `barred`, that is below `limit`, or NULL."""
    cdef Placement* best = NULL
    cdef Placement* placement
    cdef double cost
    cdef size_t rank
    find_placements(&shop.scan, &shop.forest, node, limit + ESTIMATE_MARGIN)
    for rank in range(shop.scan.n_best):
        placement = &shop.scan.best[rank]
        if barred == NULL or not same_placement(placement, barred):
            cost = try_placement(&shop.forest, &shop.journal, node, placement, limit - placement.penalty)
            if cost + placement.penalty < limit:
                limit = cost + placement.penalty
                best = placement
    return best


cdef int place_below(Workshop* shop, int node, double limit, Placement* barred) except -1 nogil:
    """Commit the cheapest placement. 0 if there is none."""
    cdef Placement* best = cheapest_placement(shop, node, limit, barred)
    if best != NULL:
        commit_placement(&shop.forest, &shop.journal, node, best)
    return best != NULL


cdef double cost_to_beat(Workshop* shop, int node, bint with_subtree) except? -1 nogil:
    """Take a node out, and return what another place must cost less than, penalty included."""
    cdef double limit = take_out(shop, node, with_subtree) - LEAST_GAIN
    return limit + penalty_at(&shop.scan, &shop.forest, node, &shop.home)


cdef void put_back(Workshop* shop, int node) noexcept nogil:
    link_placement(&shop.forest, node, &shop.home)
    roll_back(&shop.forest, &shop.journal, 0)


cdef bint is_worth_cutting(Workshop* shop, int node) noexcept nogil:
    """Whether to try moving a node together with its subtree."""
    cdef Link* link = &shop.forest.links[node]
    return link.n_children > 0 and (
        shop.forest.links[link.parent].n_children > 1 or uniform(&shop.scan.random) < CHAIN_CUT_RATE
    )


cdef int move(Workshop* shop, int node, bint with_subtree) except -1 nogil:
    cdef double limit = cost_to_beat(shop, node, with_subtree)
    if limit <= 0 or not place_below(shop, node, limit, &shop.home):
        put_back(shop, node)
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
    cdef Workshop shop
    cdef Py_ssize_t index
    with nogil:
        open_workshop(&shop, f, s, parents, rules, seed, &control.signals)
        for index in range(order.shape[0]):
            if control.signals.stopped:
                break
            if is_worth_cutting(&shop, order[index]):
                move(&shop, order[index], True)
            move(&shop, order[index], False)
            control.signals.count_step()
        export_parents(&shop.forest, &improved[0])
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
    cdef Workshop shop
    cdef Py_ssize_t index
    with nogil:
        open_workshop(&shop, f, s, parents, rules, seed, &control.signals)
        for index in range(order.shape[0]):
            if not control.signals.stopped:
                take_out(&shop, order[index], False)
                keep_changes(&shop.journal)
        for index in range(order.shape[0]):
            if not control.signals.stopped:
                place_below(&shop, order[index], INFINITY, NULL)
        export_parents(&shop.forest, &regrown[0])
    return result
