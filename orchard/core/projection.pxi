# The weighted projection of frequencies onto a whole tree.
#
# Minimises sum (F - f)^2 / (2 s), where each node's F is at least the sum of its children's and the root's is 1.
# Each constraint has a Lagrange multiplier a >= 0, and F = f + s (a - parent's a). Given which constraints are tight,
# F = p - q x at the parent's multiplier x. Here p is the inside estimate of F, from the node's subtree alone, and q is
# its variance. A sweep up gives p and q, and a sweep down the multipliers. Sweeping until no constraint changes side is
# Newton's method on convex pieces, and ends at the exact optimum.
#
# Needs: a tree, finite f, and s above 0.
# Ties: the optimum is unique. A constraint within TIE of its boundary may count as tight or as slack.

# Pins the root at 1, so that it can be treated like any other node.
cdef double ROOT_VARIANCE = 1e-12 if SINGLE_PRECISION else 1e-16
# A constraint this close to its boundary may stay on either side.
cdef double TIE = 2e-6 if SINGLE_PRECISION else 1e-11
cdef size_t MAX_SINGLE_SWEEPS = 100


cdef struct Slot:
    Lanes f, s
    Lanes sum_p, sum_q  # over the children
    Lanes p, q  # the inside estimate and its variance
    Lanes excess_precision  # 1 / (s + sum_q), the precision of sum_p - f
    Lanes multiplier
    Lanes fitted
    Mask tight


cdef struct Projection:
    # Position 0 stands above the root and has multiplier 0. The root is at 1, and a parent precedes its children.
    vector[int] node_at
    vector[int] parent_at
    vector[Slot] slots


cdef int prepare_projection(Projection* work, const int64_t[::1] parents) except -1 nogil:
    """Lay the tree out breadth first: neighbours are then mostly independent, which hides the divisions' latency."""
    cdef int n_nodes = parents.shape[0] + 1
    cdef vector[int] first_child, next_sibling
    cdef int node, position
    first_child.assign(n_nodes, -1)
    next_sibling.assign(n_nodes, -1)
    for node in range(n_nodes - 1, 0, -1):
        next_sibling[node] = first_child[parents[node - 1]]
        first_child[parents[node - 1]] = node
    work.node_at.assign(2, 0)
    work.parent_at.assign(2, 0)
    for position in range(1, n_nodes + 1):
        node = first_child[work.node_at[position]]
        while node >= 0:
            work.node_at.push_back(node)
            work.parent_at.push_back(position)
            node = next_sibling[node]
    work.slots.resize(n_nodes + 1)
    work.slots[1].f = splat(1)
    work.slots[1].s = splat(ROOT_VARIANCE)
    return 0


cdef void forget_multipliers(Projection* work) noexcept nogil:
    cdef size_t position
    for position in range(work.slots.size()):
        work.slots[position].multiplier = splat(0)


cdef void sweep_up(Projection* work) noexcept nogil:
    cdef int position, end = work.slots.size()
    cdef Slot* slot
    cdef Slot* parent
    cdef Lanes weight
    for position in range(end):
        work.slots[position].sum_p = splat(0)
        work.slots[position].sum_q = splat(0)
    for position in range(end - 1, 0, -1):
        slot = &work.slots[position]
        parent = &work.slots[work.parent_at[position]]
        slot.tight = above(slot.sum_p + slot.s * parent.multiplier, slot.f)
        slot.excess_precision = splat(1) / (slot.s + slot.sum_q)
        weight = slot.s * slot.excess_precision
        slot.p = pick(slot.tight, weight * slot.sum_p + slot.sum_q * slot.excess_precision * slot.f, slot.f)
        slot.q = pick(slot.tight, weight * slot.sum_q, slot.s)
        parent.sum_p += slot.p
        parent.sum_q += slot.q


cdef bint sweep_down(Projection* work) noexcept nogil:
    """Set multipliers and frequencies. True if some constraint turns out to be on the wrong side."""
    cdef int position
    cdef Slot* slot
    cdef Lanes parent_multiplier, violation
    cdef Mask wrong = everywhere(False)
    for position in range(1, <int>work.slots.size()):
        slot = &work.slots[position]
        parent_multiplier = work.slots[work.parent_at[position]].multiplier
        violation = slot.sum_p - slot.f + slot.s * parent_multiplier
        slot.multiplier = positive(violation) * slot.excess_precision
        slot.fitted = slot.p - slot.q * parent_multiplier
        wrong |= above(pick(slot.tight, -violation, violation), splat(TIE))
    return any_lane(wrong)


cdef void solve_projection(Projection* work, Signals* signals) noexcept nogil:
    """Fit one block, starting from the multipliers that are in the slots."""
    cdef size_t _sweep
    # After the first sweep multipliers only rise, so only rounding could reach this cap.
    for _sweep in range(MAX_SINGLE_SWEEPS if SINGLE_PRECISION else 2 * work.slots.size() + 10):
        sweep_up(work)
        if not sweep_down(work) or signals.stopped:
            break
    remove_rounding(work)


cdef void remove_rounding(Projection* work) noexcept nogil:
    """Make the fitted frequencies meet the constraints to the last few bits."""
    cdef int position, end = work.slots.size()
    cdef Slot* slot
    for position in range(end):
        work.slots[position].sum_p = splat(0)
    for position in range(end - 1, 1, -1):
        slot = &work.slots[position]
        slot.fitted = larger(slot.fitted, slot.sum_p)
        work.slots[work.parent_at[position]].sum_p += slot.fitted
    cdef Lanes scale = splat(1) / larger(work.slots[1].sum_p, splat(1))
    for position in range(2, end):
        work.slots[position].fitted *= scale
    work.slots[1].fitted = splat(1)


def project(const int64_t[::1] parents, const double[:, ::1] f, const double[:, ::1] s):
    """The frequencies, root first, that fit the tree and are nearest to `f`, whose variances are `s`."""
    check_quadratic(f, s)
    check_parents(parents, f.shape[0])
    result = np.ones((f.shape[0] + 1, f.shape[1]))
    cdef double[:, ::1] phi = result
    cdef Projection work
    cdef Control control = Control()
    cdef Py_ssize_t block, position
    with nogil:
        prepare_projection(&work, parents)
        for block in range(count_blocks(f.shape[1])):
            for position in range(2, f.shape[0] + 2):
                work.slots[position].f = load_block(f, work.node_at[position] - 1, block, 0)
                work.slots[position].s = load_block(s, work.node_at[position] - 1, block, 1)
            forget_multipliers(&work)
            solve_projection(&work, &control.signals)
            for position in range(2, f.shape[0] + 2):
                store_block(phi, work.node_at[position], block, work.slots[position].fitted)
    return result
