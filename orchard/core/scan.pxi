# Finds the `width` placements of a loose node or subtree that rank best. A placement is a parent, and a subset of its
# children to adopt.
#
# The rank is estimate_cost + sparsity x estimate_penalty, or else beta_cost. The scan is a branch and bound from the
# root, lowest bound first. It skips a subtree whose top has too low a frequency to be the node's ancestor.
#
# Needs: exact cells, those of the loose node included.
# Ties: each rank gets a seeded random amount below JITTER, so that mutations without reads do not pile up in one place.

cdef struct Rules:
    size_t width  # how many placements to keep
    size_t max_adopted
    size_t max_enumerated  # up to this many children every subset is scored; above it, subsets grow greedily
    bint monoprimary
    double sparsity  # the weight of `estimate_penalty`


cdef struct Scan:
    Rules rules
    uint64_t random
    Counts* counts  # the placed node's reads for the paper's ranking, or NULL for the estimate
    int placed
    vector[Placement] best  # cheapest first; only the first `n_best` count
    size_t n_best
    double limit  # a placement must cost less than this to be kept
    vector[Outside] outsides  # nodes x blocks, valid for the nodes reached
    vector[pair[double, int]] frontier  # a heap of (minus the bound, node)
    vector[int] children, adoptable, chosen
    vector[pair[double, int]] singles


cdef int open_scan(Scan* scan, Forest* forest, Rules rules, uint64_t seed) except -1 nogil:
    scan.rules = rules
    scan.random = seed
    scan.counts = NULL
    scan.outsides.resize(forest.cells.size())
    return 0


cdef inline Inside inside_of(Forest* forest, vector[int]* nodes, Py_ssize_t block) noexcept nogil:
    cdef Inside inside
    cdef size_t index
    inside.p = inside.q = splat(0)
    for index in range(nodes.size()):
        inside.p += cells_of(forest, nodes[0][index])[block].p
        inside.q += cells_of(forest, nodes[0][index])[block].q
    return inside


cdef inline bint reaches(Lanes costs, Py_ssize_t block, double limit) noexcept nogil:
    """Summing lanes is slow. Most hopeless cases show in the first blocks, so later ones are checked less often."""
    return (block < 2 or block % 4 == 0) and lane_sum(costs) >= limit


cdef double score_by_beta(Scan* scan, Forest* forest, int parent, double limit) noexcept nogil:
    cdef Outside* outside = &scan.outsides[parent * forest.n_blocks]
    cdef Inside adopted
    cdef double cost = 0
    cdef Py_ssize_t block
    for block in range(forest.n_blocks):
        adopted = inside_of(forest, &scan.chosen, block)
        cost += beta_cost(scan.counts, block, &cells_of(forest, parent)[block], &outside[block], &adopted)
        if cost >= limit:
            break
    return cost


cdef inline double score_chosen(Scan* scan, Forest* forest, int parent, double limit) noexcept nogil:
    """The ranking's cost of going below `parent` and adopting the chosen children; any value past `limit` will do."""
    if scan.counts != NULL:
        return score_by_beta(scan, forest, parent, limit)
    cdef Cell* placed = cells_of(forest, scan.placed)
    cdef Cell* cells = cells_of(forest, parent)
    cdef Cell* only_child = cells_of(forest, scan.chosen[0]) if scan.chosen.size() == 1 else NULL
    cdef Outside* outside = &scan.outsides[parent * forest.n_blocks]
    cdef Inside adopted
    cdef Lanes costs = splat(0)
    cdef Py_ssize_t block
    for block in range(forest.n_blocks):
        if only_child != NULL:
            adopted.p, adopted.q = only_child[block].p, only_child[block].q
        else:
            adopted = inside_of(forest, &scan.chosen, block)
        costs += estimate_cost(&placed[block], &cells[block], &outside[block], &adopted)
        if reaches(costs, block, limit):
            break
    return lane_sum(costs)


cdef double penalty_of(Scan* scan, Forest* forest, int parent, vector[int]* children) noexcept nogil:
    cdef Cell* placed = cells_of(forest, scan.placed)
    cdef Outside* outside = &scan.outsides[parent * forest.n_blocks]
    cdef Inside adopted
    cdef double penalty = 0
    cdef Py_ssize_t block
    if scan.rules.sparsity:
        for block in range(forest.n_blocks):
            adopted = inside_of(forest, children, block)
            penalty += estimate_penalty(&placed[block], &cells_of(forest, parent)[block], &outside[block], &adopted)
    return scan.rules.sparsity * penalty


cdef int keep_chosen(Scan* scan, Forest* forest, int parent, double cost) except -1 nogil:
    if not cost < scan.limit:
        return 0
    cdef double penalty = penalty_of(scan, forest, parent, &scan.chosen)
    cost += penalty + JITTER * uniform(&scan.random)
    if not cost < scan.limit:
        return 0
    if scan.n_best < scan.rules.width:
        scan.n_best += 1
        if scan.best.size() < scan.n_best:
            scan.best.resize(scan.n_best)
    cdef size_t rank = scan.n_best - 1
    scan.best[rank].parent = parent
    scan.best[rank].adopted = scan.chosen
    scan.best[rank].cost = cost
    scan.best[rank].penalty = penalty
    while rank and scan.best[rank - 1].cost > cost:
        swap[Placement](scan.best[rank - 1], scan.best[rank])
        rank -= 1
    if scan.n_best == scan.rules.width:
        scan.limit = scan.best[scan.n_best - 1].cost
    return 0


cdef int list_adoptable(Scan* scan, Forest* forest, int parent) except -1 nogil:
    """Leave out each child that is too frequent for the placed node: no subset with it need be scored."""
    cdef Cell* placed = cells_of(forest, scan.placed)
    cdef Outside* outside = &scan.outsides[parent * forest.n_blocks]
    cdef Cell* cells
    cdef Lanes bounds
    cdef int child
    cdef Py_ssize_t block
    if scan.counts != NULL or scan.children.size() < 2:
        scan.adoptable = scan.children
        return 0
    scan.adoptable.clear()
    for child in scan.children:
        cells, bounds = cells_of(forest, child), splat(0)
        for block in range(forest.n_blocks):
            bounds += cost_of_adopting(&placed[block], &cells[block], &outside[block])
            if reaches(bounds, block, scan.limit):
                break
        else:
            scan.adoptable.push_back(child)
    return 0


cdef int offer_every_subset(Scan* scan, Forest* forest, int parent) except -1 nogil:
    cdef size_t subset, index
    for subset in range(<size_t>1 << scan.adoptable.size()):
        scan.chosen.clear()
        for index in range(scan.adoptable.size()):
            if subset >> index & 1:
                scan.chosen.push_back(scan.adoptable[index])
        if scan.chosen.size() <= scan.rules.max_adopted:
            keep_chosen(scan, forest, parent, score_chosen(scan, forest, parent, scan.limit))
    return 0


cdef int offer_greedy_subsets(Scan* scan, Forest* forest, int parent) except -1 nogil:
    """Offer no child and each child alone; then add those that helped, best first, while they go on helping."""
    cdef size_t index
    scan.chosen.clear()
    cdef double alone = score_chosen(scan, forest, parent, INFINITY), cost, best = INFINITY
    keep_chosen(scan, forest, parent, alone)
    if scan.rules.max_adopted == 0:
        return 0
    scan.singles.clear()
    for index in range(scan.adoptable.size()):
        scan.chosen.assign(1, scan.adoptable[index])
        cost = score_chosen(scan, forest, parent, max(alone, scan.limit))
        keep_chosen(scan, forest, parent, cost)
        if cost < alone - JITTER:
            scan.singles.push_back(pair[double, int](cost, scan.adoptable[index]))
    sort(scan.singles.begin(), scan.singles.end())
    scan.chosen.clear()
    for index in range(scan.singles.size()):
        if scan.chosen.size() == scan.rules.max_adopted:
            break
        scan.chosen.push_back(scan.singles[index].second)
        cost = score_chosen(scan, forest, parent, best)
        if cost < best:
            best = cost
            if scan.chosen.size() > 1:
                keep_chosen(scan, forest, parent, cost)
        else:
            scan.chosen.pop_back()
    return 0


cdef int reach_children(Scan* scan, Forest* forest, int parent) except -1 nogil:
    cdef Cell* placed = cells_of(forest, scan.placed)
    cdef Cell* parent_cells = cells_of(forest, parent)
    cdef Outside* parent_outside = &scan.outsides[parent * forest.n_blocks]
    cdef Cell* cells
    cdef Outside* outside
    cdef Outside passed
    cdef Lanes bounds
    cdef double bound, limit = scan.limit if scan.counts == NULL else INFINITY
    cdef int child
    cdef Py_ssize_t block, n_blocks = forest.n_blocks
    for child in scan.children:
        cells, outside, bounds = cells_of(forest, child), &scan.outsides[child * n_blocks], splat(0)
        for block in range(n_blocks):
            pass_down(&passed, &cells[block], &parent_outside[block], &parent_cells[block])
            bounds += cost_of_going_below(&placed[block], &cells[block], &passed)
            outside[block] = passed
            if reaches(bounds, block, limit):
                break
        bound = JITTER * uniform(&scan.random) + (lane_sum(bounds) if scan.counts == NULL else 0)
        if bound < limit:
            scan.frontier.push_back(pair[double, int](-bound, child))
            push_heap(scan.frontier.begin(), scan.frontier.end())
    return 0


cdef void start_outside(Scan* scan, Forest* forest) noexcept nogil:
    cdef Py_ssize_t block
    for block in range(forest.n_blocks):
        set_outside(&scan.outsides[block], &cells_of(forest, 0)[block], splat(1), splat(ROOT_VARIANCE))


cdef double penalty_at(Scan* scan, Forest* forest, int node, Placement* placement) except? -1 nogil:
    """The penalty of one given placement of a loose node."""
    cdef int child, parent = placement.parent
    cdef Py_ssize_t block
    if not scan.rules.sparsity:
        return 0
    scan.placed = node
    scan.chosen.clear()
    while parent > 0:
        scan.chosen.push_back(parent)
        parent = forest.links[parent].parent
    start_outside(scan, forest)
    while not scan.chosen.empty():
        child = scan.chosen.back()
        scan.chosen.pop_back()
        for block in range(forest.n_blocks):
            pass_down(
                &scan.outsides[child * forest.n_blocks + block],
                &cells_of(forest, child)[block],
                &scan.outsides[parent * forest.n_blocks + block],
                &cells_of(forest, parent)[block],
            )
        parent = child
    return penalty_of(scan, forest, parent, &placement.adopted)


cdef int find_placements(Scan* scan, Forest* forest, int node, double limit) except -1 nogil:
    """Fill `scan.best` with placements of a loose node that are ranked below `limit`."""
    cdef int parent
    scan.placed = node
    scan.limit = limit
    scan.n_best = 0
    start_outside(scan, forest)
    scan.frontier.assign(1, pair[double, int](0, 0))
    while not scan.frontier.empty() and (scan.counts != NULL or -scan.frontier[0].first < scan.limit):
        parent = scan.frontier[0].second
        pop_heap(scan.frontier.begin(), scan.frontier.end())
        scan.frontier.pop_back()
        list_children(forest, parent, &scan.children)
        if parent == 0 and scan.rules.monoprimary:
            scan.chosen = scan.children
            keep_chosen(scan, forest, 0, score_chosen(scan, forest, 0, scan.limit))
            if scan.children.size() > 1:  # the trunk is out, and nothing else would leave one again
                break
        else:
            list_adoptable(scan, forest, parent)
            if scan.adoptable.size() <= scan.rules.max_enumerated:
                offer_every_subset(scan, forest, parent)
            else:
                offer_greedy_subsets(scan, forest, parent)
        reach_children(scan, forest, parent)
    return 0
