# Keeps a forest's projection exact through an edit, and touches only the cells that the edit changes.
#
# The minimum of projection.pxi is the sum over tight nodes of (sum_p - f)^2 / (2 (s + sum_q)), which needs only the
# inside estimates. Multipliers are never stored: a slack node's is 0, and each cell knows the range of its parent's
# multiplier over which its subtree's estimates hold. So an edit climbs until an estimate and its range stay the same,
# and goes down only along paths to constraints that really change side.
#
# Needs: cells that were exact before the edit, and an open journal.
# Ties: a constraint within TIE of its boundary stays on the side that it has.

cdef int MAX_PASSES = 100  # only rounding could need more


cdef enum:
    ABREAST = 32  # blocks that climb together: their cells are neighbours, and their divisions overlap


cdef struct Visit:
    Lanes parent_multiplier
    Mask known  # the lanes in which that multiplier is known
    int node


cdef struct Journal:
    # Each cell's contents before its first change since the last mark, for undoing and for the change in cost.
    vector[Cell] cells  # by entry of `places`; it never shrinks
    vector[Py_ssize_t] places
    vector[int64_t] saved_in  # by place: the epoch in which it was last saved
    int64_t epoch
    vector[Visit] visits


cdef int open_journal(Journal* journal, Forest* forest) except -1 nogil:
    journal.epoch = 1
    journal.saved_in.assign(forest.cells.size(), 0)
    journal.visits.resize(forest.links.size())
    return 0


cdef inline size_t mark(Journal* journal) noexcept nogil:
    journal.epoch += 1
    return journal.places.size()


cdef inline void keep_changes(Journal* journal) noexcept nogil:
    journal.places.clear()


cdef inline void copy_fit(Cell* target, Cell* source) noexcept nogil:
    """All but f and s. Field by field, since compilers copy a struct of this size with a slow call."""
    target.p, target.q, target.low, target.high = source.p, source.q, source.low, source.high
    target.sum_p, target.sum_q, target.cost, target.tight = source.sum_p, source.sum_q, source.cost, source.tight


cdef void roll_back(Forest* forest, Journal* journal, size_t length) noexcept nogil:
    while journal.places.size() > length:
        copy_fit(&forest.cells[journal.places.back()], &journal.cells[journal.places.size() - 1])
        journal.places.pop_back()


cdef inline int save_cell(Forest* forest, Journal* journal, Py_ssize_t place) except -1 nogil:
    if journal.saved_in[place] != journal.epoch:
        journal.saved_in[place] = journal.epoch
        if journal.places.size() == journal.cells.size():
            journal.cells.resize(2 * journal.cells.size() + 64)
        copy_fit(&journal.cells[journal.places.size()], &forest.cells[place])
        journal.places.push_back(place)
    return 0


cdef double cost_since(Forest* forest, Journal* journal, size_t length) noexcept nogil:
    cdef Lanes change = splat(0)
    cdef size_t entry
    for entry in range(length, journal.places.size()):
        change += forest.cells[journal.places[entry]].cost - journal.cells[entry].cost
    return lane_sum(change)


cdef inline void update_cell(Forest* forest, int node, Py_ssize_t block) noexcept nogil:
    """Work out a cell from its children's."""
    cdef Cell* cell = &cells_of(forest, node)[block]
    cdef Cell* below
    cdef Lanes zero = splat(0)
    cdef Lanes tie = splat(TIE)
    cdef Lanes sum_p = zero
    cdef Lanes sum_q = zero
    cdef Lanes low = zero
    cdef Lanes high = splat(INFINITY)
    cdef int child = forest.links[node].first_child
    while child >= 0:
        below = &cells_of(forest, child)[block]
        sum_p += below.p
        sum_q += below.q
        low = larger(low, below.low)
        high = smaller(high, below.high)
        child = forest.links[child].next_sibling
    cdef Lanes excess = sum_p - cell.f
    cdef Lanes excess_variance = cell.s + sum_q
    cdef Lanes excess_precision = splat(1) / excess_variance
    cdef Lanes precision = splat(1) / cell.s
    cdef Mask tight = cell.tight | above(excess, tie)  # children that exceed f bind at any multiplier
    cdef Mask broken = above(low, zero) | above(zero, high)
    cell.tight = tight
    cell.sum_p = sum_p
    cell.sum_q = sum_q
    cell.p = pick(tight, (cell.s * sum_p + sum_q * cell.f) * excess_precision, cell.f)
    cell.q = pick(tight, cell.s * sum_q * excess_precision, cell.s)
    cell.cost = pick(tight, 0.5 * excess * excess * excess_precision, zero)
    cell.low = pick(tight, positive((low * excess_variance - excess - tie) * precision), zero)
    cell.high = pick(
        tight,
        (high * excess_variance - excess + tie) * precision,
        pick(broken, splat(-INFINITY), (tie - excess) * precision),
    )


cdef bint correct_below(Forest* forest, Journal* journal, int top, Py_ssize_t block, Mask known) except -1 nogil:
    """One Newton step on the cells from `top` down whose multiplier is out of range. False if none changed side."""
    cdef Visit* visits = journal.visits.data()
    cdef int n_visits = 1, index = 0, child
    cdef Cell* cell
    cdef Cell* below
    cdef Lanes violation, multiplier
    cdef Mask flips
    cdef Mask flipped = everywhere(False)
    visits[0].node = top
    visits[0].parent_multiplier = splat(0)
    visits[0].known = known
    while index < n_visits:
        save_cell(forest, journal, visits[index].node * forest.n_blocks + block)
        cell = &cells_of(forest, visits[index].node)[block]
        violation = cell.sum_p - cell.f + cell.s * visits[index].parent_multiplier
        flips = visits[index].known & above(pick(cell.tight, -violation, violation), splat(0.5 * TIE))
        flipped |= flips
        cell.tight ^= flips
        known = visits[index].known | ~cell.tight
        multiplier = pick(cell.tight, positive(violation) / (cell.s + cell.sum_q), splat(0))
        child = forest.links[visits[index].node].first_child
        while child >= 0:
            below = &cells_of(forest, child)[block]
            if any_lane(known & (above(below.low, multiplier) | above(multiplier, below.high))):
                visits[n_visits].node = child
                visits[n_visits].parent_multiplier = multiplier
                visits[n_visits].known = known
                n_visits += 1
            child = forest.links[child].next_sibling
        index += 1
    for index in range(n_visits - 1, -1, -1):
        update_cell(forest, visits[index].node, block)
    return any_lane(flipped)


cdef inline bint settle(Forest* forest, Journal* journal, int node, Py_ssize_t block) except -1 nogil:
    """Update a cell, and correct its subtree where its multiplier is known. True if the parent is affected."""
    cdef Cell* cell = &cells_of(forest, node)[block]
    cdef Lanes p = cell.p
    cdef Lanes q = cell.q
    cdef Lanes low = cell.low
    cdef Lanes high = cell.high
    cdef Mask is_top = everywhere(forest.links[node].parent < 0)
    cdef int _pass
    save_cell(forest, journal, node * forest.n_blocks + block)
    update_cell(forest, node, block)
    for _pass in range(MAX_PASSES):
        if not any_lane((is_top | ~cell.tight) & (above(cell.low, splat(0)) | above(splat(0), cell.high))):
            break
        if not correct_below(forest, journal, node, block, is_top):
            break
    return any_lane(differs(p, cell.p) | differs(q, cell.q) | differs(low, cell.low) | differs(high, cell.high))


cdef double refit(Forest* forest, Journal* journal, int node, int parent, double limit) except? -1 nogil:
    """The change in cost after `node` was linked below `parent`, or cut from it.

    Gives up, with the forest half fitted, once the change is past `limit`: linking never lowers a block's cost.
    """
    cdef double change = 0
    cdef int[ABREAST] climbing
    cdef int index, n_climbing, n_affected, ancestor
    cdef Py_ssize_t first = 0
    cdef size_t start
    while first < forest.n_blocks:
        start = mark(journal)
        n_climbing = min(<Py_ssize_t>ABREAST, forest.n_blocks - first)
        for index in range(n_climbing):
            climbing[index] = first + index
            settle(forest, journal, node, first + index)
        ancestor = parent
        while ancestor >= 0 and n_climbing:
            n_affected = 0
            for index in range(n_climbing):
                climbing[n_affected] = climbing[index]
                n_affected += settle(forest, journal, ancestor, climbing[index])
            n_climbing = n_affected
            ancestor = forest.links[ancestor].parent
        change += cost_since(forest, journal, start)
        if change > limit:
            return INFINITY
        first += ABREAST
    return change


cdef double try_placement(
    Forest* forest, Journal* journal, int node, Placement* placement, double limit
) except? -1 nogil:
    """The exact cost of a placement, or infinity if that is past `limit`. The forest is left as it was."""
    cdef size_t start = mark(journal)
    link_placement(forest, node, placement)
    cdef double cost = refit(forest, journal, node, placement.parent, limit)
    unlink_placement(forest, node, placement)
    roll_back(forest, journal, start)
    return cost


cdef int commit_placement(Forest* forest, Journal* journal, int node, Placement* placement) except -1 nogil:
    link_placement(forest, node, placement)
    refit(forest, journal, node, placement.parent, INFINITY)
    keep_changes(journal)
    return 0


cdef int fit_loose_nodes(Forest* forest, Journal* journal) except -1 nogil:
    cdef size_t node
    for node in range(forest.links.size()):
        refit(forest, journal, node, -1, INFINITY)
        keep_changes(journal)
    return 0


cdef int fit_whole_tree(Forest* forest, const int64_t[::1] parents, Signals* signals) except -1 nogil:
    """Link a planted forest into this tree, and take each constraint's side from the full projection."""
    cdef Projection work
    cdef Py_ssize_t block
    cdef int node, position, end = parents.shape[0] + 2
    for node in range(1, end - 1):
        set_parent(forest, node, parents[node - 1])
    prepare_projection(&work, parents)
    for block in range(forest.n_blocks):
        for position in range(2, end):
            work.slots[position].f = cells_of(forest, work.node_at[position])[block].f
            work.slots[position].s = cells_of(forest, work.node_at[position])[block].s
        forget_multipliers(&work)
        solve_projection(&work, signals)
        for position in range(end - 1, 0, -1):
            cells_of(forest, work.node_at[position])[block].tight = work.slots[position].tight
            update_cell(forest, work.node_at[position], block)
    return 0
