# A tree under edit, with the state of its projection. A node that is not placed yet is a tree of its own.
#
# Nothing is fitted here: after any change of links, refit.pxi must bring the cells up to date.
#
# Needs: node 0 as the root, node i + 1 in row i of f and s, and no link that closes a cycle.
# Ties: the newest child is listed first, unless `keeps_siblings_sorted`. Sums over children follow that order.

cdef struct Link:
    int parent, first_child, next_sibling, previous_sibling  # -1 for none
    int n_children
    # A node may stand for a chain of which it is the top; see chains.pxi.
    int n_pooled, lowest
    int pooled_below  # its parent for good once it is inside another's chain, and -1 until then


cdef struct Cell:
    # One node in one block of samples; the names follow projection.pxi.
    Lanes p, q
    Lanes low, high  # while the parent's multiplier stays in this range, no constraint in the subtree changes side
    Lanes f, s
    Lanes sum_p, sum_q
    Lanes cost  # the cells' costs add up to the projection's minimum
    Mask tight


cdef struct Forest:
    Py_ssize_t n_blocks
    bint keeps_siblings_sorted  # highest first. Then an undone edit leaves no trace, even in the order of a sum.
    vector[Link] links
    vector[Cell] cells  # nodes x blocks


cdef struct Placement:
    int parent
    vector[int] adopted  # children of the parent that move below the placed node
    double cost
    double penalty  # from the sparse prior


cdef inline Cell* cells_of(Forest* forest, int node) noexcept nogil:
    return &forest.cells[node * forest.n_blocks]


cdef inline Lanes multiplier_of(Cell* cell, Lanes parent_multiplier) noexcept nogil:
    cdef Lanes violation = cell.sum_p - cell.f + cell.s * parent_multiplier
    return pick(cell.tight, positive(violation) / (cell.s + cell.sum_q), splat(0))


cdef int plant_forest(Forest* forest, const double[:, ::1] f, const double[:, ::1] s) except -1 nogil:
    """The root and one loose node per row. No cell is fitted yet."""
    cdef int node
    cdef Py_ssize_t block
    cdef Cell* cell
    forest.n_blocks = count_blocks(f.shape[1])
    forest.keeps_siblings_sorted = False
    forest.links.assign(f.shape[0] + 1, Link(-1, -1, -1, -1, 0, 1, 0, -1))
    forest.cells.resize(forest.links.size() * forest.n_blocks)
    for node in range(f.shape[0] + 1):
        forest.links[node].lowest = node
        for block in range(forest.n_blocks):
            cell = &cells_of(forest, node)[block]
            cell.f = load_block(f, node - 1, block, 0) if node else splat(1)
            cell.s = load_block(s, node - 1, block, 1) if node else splat(ROOT_VARIANCE)
    return 0


cdef void set_parent(Forest* forest, int node, int parent) noexcept nogil:
    """Move a node and its subtree; a parent of -1 cuts it loose. Cells are left as they are."""
    cdef Link* link = &forest.links[node]
    if link.parent >= 0:
        forest.links[link.parent].n_children -= 1
        if link.previous_sibling >= 0:
            forest.links[link.previous_sibling].next_sibling = link.next_sibling
        else:
            forest.links[link.parent].first_child = link.next_sibling
        if link.next_sibling >= 0:
            forest.links[link.next_sibling].previous_sibling = link.previous_sibling
    link.parent = parent
    link.previous_sibling = link.next_sibling = -1
    if parent >= 0:
        link.next_sibling = forest.links[parent].first_child
        while forest.keeps_siblings_sorted and link.next_sibling > node:
            link.previous_sibling = link.next_sibling
            link.next_sibling = forest.links[link.next_sibling].next_sibling
        if link.next_sibling >= 0:
            forest.links[link.next_sibling].previous_sibling = node
        if link.previous_sibling >= 0:
            forest.links[link.previous_sibling].next_sibling = node
        else:
            forest.links[parent].first_child = node
        forest.links[parent].n_children += 1


cdef void link_placement(Forest* forest, int node, Placement* placement) noexcept nogil:
    cdef size_t index
    for index in range(placement.adopted.size()):
        set_parent(forest, placement.adopted[index], node)
    set_parent(forest, node, placement.parent)


cdef void unlink_placement(Forest* forest, int node, Placement* placement) noexcept nogil:
    cdef size_t index
    set_parent(forest, node, -1)
    for index in range(placement.adopted.size()):
        set_parent(forest, placement.adopted[index], placement.parent)


cdef int list_children(Forest* forest, int node, vector[int]* children) except -1 nogil:
    cdef int child = forest.links[node].first_child
    children.clear()
    while child >= 0:
        children.push_back(child)
        child = forest.links[child].next_sibling
    return 0


cdef void export_parents(Forest* forest, int64_t* parents) noexcept nogil:
    cdef size_t node
    cdef Link* link
    for node in range(1, forest.links.size()):
        link = &forest.links[node]
        parents[node - 1] = forest.links[link.parent].lowest if link.parent >= 0 else link.pooled_below
