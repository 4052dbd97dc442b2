# Keeps a growing tree shallow. A scan or refit costs as much as the tree is deep, and a clone of many mutations is a
# long chain in which most neighbours have the same frequencies. Such neighbours are pooled into one node.
#
# The loss of pooling a node with its parent is Ward's, sum (F - parent's F)^2 / (2 (s + parent's s)). The pool has
# their precision-weighted f, and no later node can go between them.
#
# Needs: exact cells. Only an only child is pooled.
# Ties: of equal losses, the one further from the root goes first.

cdef struct Lineage:
    vector[int] nodes  # from a node up to the root's child
    vector[double] losses  # of pooling each with the next
    vector[pair[double, int]] alike  # (loss, index)
    vector[char] pooled


cdef int measure_losses(Forest* forest, Lineage* lineage) except -1 nogil:
    """Ward's criterion on the fitted frequencies of each node and its parent."""
    cdef Cell* cell
    cdef Lanes multiplier, fitted, fitted_above, s_above
    cdef Py_ssize_t block, index
    lineage.losses.assign(lineage.nodes.size(), 0)
    for block in range(forest.n_blocks):
        cell = &cells_of(forest, 0)[block]
        multiplier = multiplier_of(cell, splat(0))
        fitted_above, s_above = cell.f, cell.s
        for index in range(<Py_ssize_t>lineage.nodes.size() - 1, -1, -1):
            cell = &cells_of(forest, lineage.nodes[index])[block]
            fitted = cell.p - cell.q * multiplier
            lineage.losses[index] += 0.5 * lane_sum(
                (fitted_above - fitted) * (fitted_above - fitted) / (s_above + cell.s)
            )
            multiplier = multiplier_of(cell, multiplier)
            fitted_above, s_above = fitted, cell.s
    return 0


cdef void pool_with_parent(Forest* forest, int node) noexcept nogil:
    """The parent takes over its only child's reads and children. Cells are left to be refitted."""
    cdef Link* lower = &forest.links[node]
    cdef int parent = lower.parent
    cdef Link* upper = &forest.links[parent]
    cdef Cell* kept
    cdef Cell* taken
    cdef Lanes weight
    cdef Py_ssize_t block
    for block in range(forest.n_blocks):
        kept, taken = &cells_of(forest, parent)[block], &cells_of(forest, node)[block]
        weight = kept.s / (kept.s + taken.s)
        kept.f += weight * (taken.f - kept.f)
        kept.s = weight * taken.s
        kept.tight = taken.tight
    set_parent(forest, node, -1)
    while lower.first_child >= 0:
        set_parent(forest, lower.first_child, parent)
    lower.pooled_below = upper.lowest
    upper.lowest = lower.lowest
    upper.n_pooled += lower.n_pooled


cdef int shorten_lineage(Forest* forest, Journal* journal, Lineage* lineage, int node, size_t longest) except -1 nogil:
    """If more than `longest` of the unbranched edges above a node join alike neighbours, pool the most alike."""
    cdef size_t index, rank
    cdef Link* lower
    cdef Link* upper
    cdef Py_ssize_t block, excess
    lineage.nodes.clear()
    while node:
        lineage.nodes.push_back(node)
        node = forest.links[node].parent
    if lineage.nodes.size() <= longest:
        return 0
    measure_losses(forest, lineage)
    lineage.alike.clear()
    for index in range(lineage.nodes.size() - 1):
        lower, upper = &forest.links[lineage.nodes[index]], &forest.links[lineage.nodes[index + 1]]
        if upper.n_children == 1 and lineage.losses[index] * (1.0 / lower.n_pooled + 1.0 / upper.n_pooled) < ALIKE:
            lineage.alike.push_back(pair[double, int](lineage.losses[index], index))
    excess = <Py_ssize_t>lineage.alike.size() - <Py_ssize_t>longest
    if excess <= 0:
        return 0
    sort(lineage.alike.begin(), lineage.alike.end())
    lineage.pooled.assign(lineage.nodes.size(), False)
    for rank in range(<size_t>excess):
        index = lineage.alike[rank].second
        if not (lineage.pooled[index] or lineage.pooled[index + 1]):  # else its loss is out of date
            lineage.pooled[index] = lineage.pooled[index + 1] = True
            pool_with_parent(forest, lineage.nodes[index])
    for block in range(forest.n_blocks):
        mark(journal)
        for node in lineage.nodes:
            if forest.links[node].parent >= 0:
                settle(forest, journal, node, block)
        settle(forest, journal, 0, block)
        keep_changes(journal)
    return 0
