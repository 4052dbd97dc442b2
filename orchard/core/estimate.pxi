# Closed-form estimates of what a placement costs. They let the constraints of the placed node and of its parent
# change side, and hold every other one where it is.

cdef struct Supply:
    # What the rest of the tree gives a node whose own price is a: F = base + rate a.
    Lanes base, rate
    Lanes value  # the node's part of the cost before the placement


cdef struct Answer:
    # The summed answers of a set of adopted children.
    Lanes p, q


cdef struct Joint:
    # The parent and the placed node together.
    Lanes room, give  # the parent and its other children leave the node room + give x at the parent's price x
    Lanes sum_p, softness  # the placed node's, with the adopted children
    Lanes tight_p  # its answer if its own constraint is tight
    Lanes price  # the parent's


cdef inline void set_supply(Supply* supply, Cell* cell, Lanes base, Lanes rate) noexcept nogil:
    cdef Lanes excess = positive(cell.sum_p - base)
    supply.base = base
    supply.rate = rate
    supply.value = 0.5 * excess * excess / (rate + cell.sum_q)


cdef inline void pass_supply(Supply* supply, Cell* cell, Supply* parent_supply, Cell* parent) noexcept nogil:
    cdef Lanes give = parent_supply.rate + positive(parent.sum_q - cell.q)
    cdef Lanes room = parent_supply.base - (parent.sum_p - cell.p)
    cdef Lanes weight = cell.s / (give + cell.s)
    set_supply(
        supply,
        cell,
        pick(parent.tight, cell.f + weight * (room - cell.f), cell.f),
        pick(parent.tight, weight * give, cell.s),
    )


cdef inline Lanes cost_of_going_below(Cell* placed, Cell* cell, Supply* supply) noexcept nogil:
    """What it costs to make a node as frequent as the placed one: the least for any placement in its subtree."""
    cdef Lanes gap = positive(placed.p - supply.base)
    return positive(0.5 * gap * gap / (supply.rate + placed.q) - supply.value)


cdef inline Lanes cost_of_adopting(Cell* placed, Cell* child, Supply* supply) noexcept nogil:
    """What it costs to make the placed node as frequent as a child: the least for any placement that adopts it."""
    cdef Lanes gap = positive(placed.sum_p + child.p - placed.f)
    return positive(0.5 * gap * gap / (placed.s + placed.sum_q + child.q) - supply.value - placed.cost)


cdef inline Joint join(Cell* placed, Cell* parent, Supply* supply, Answer* adopted) noexcept nogil:
    cdef Joint joint
    joint.room = supply.base - (parent.sum_p - adopted.p)
    joint.give = supply.rate + positive(parent.sum_q - adopted.q)
    joint.sum_p = placed.sum_p + adopted.p
    cdef Lanes sum_q = placed.sum_q + adopted.q
    joint.softness = splat(1) / (placed.s + sum_q)
    joint.tight_p = (placed.s * joint.sum_p + sum_q * placed.f) * joint.softness
    cdef Lanes if_slack = (placed.f - joint.room) / (joint.give + placed.s)
    cdef Lanes if_tight = (joint.tight_p - joint.room) / (joint.give + placed.s * sum_q * joint.softness)
    joint.price = positive(larger(if_slack, if_tight))
    return joint


cdef inline Lanes estimate_cost(Cell* placed, Cell* parent, Supply* supply, Answer* adopted) noexcept nogil:
    """The rise in the dual cost, maximised over the prices of the parent and of the placed node.

    Either price or both may be above zero. Choosing the case first leaves a single division.
    """
    cdef Lanes zero = splat(0)
    cdef Lanes give = supply.rate + positive(parent.sum_q - adopted.q)
    cdef Lanes sum_q = placed.sum_q + adopted.q
    cdef Lanes over_room = placed.f - (supply.base - (parent.sum_p - adopted.p))
    cdef Lanes under_children = placed.sum_p + adopted.p - placed.f
    cdef Lanes overall = placed.s * (over_room + under_children)
    # With both constraints tight, the two prices are in proportion to these.
    cdef Lanes parent_price = overall + over_room * sum_q
    cdef Lanes own_price = overall + under_children * give
    cdef Mask parent_binds = above(parent_price, zero)
    cdef Mask both = parent_binds & above(own_price, zero)
    cdef Mask only_own = ~parent_binds & above(under_children, zero)
    cdef Lanes gap = pick(only_own, under_children, positive(over_room))
    cdef Lanes square = pick(both, over_room * parent_price + under_children * own_price, gap * gap)
    cdef Lanes spread = pick(
        both, give * (placed.s + sum_q) + placed.s * sum_q, placed.s + pick(only_own, sum_q, give)
    )
    return 0.5 * square / spread - supply.value - placed.cost


cdef inline double estimate_spread(Cell* placed, Cell* parent, Supply* supply, Answer* adopted) noexcept nogil:
    """The rise in sum log(1 + share^2 / (2 s)) when the placement splits the parent's own share of cells in two.

    A sample holds few of a cancer's clones, so placements that need fewer shares above the noise are likelier.
    """
    cdef Joint joint = join(placed, parent, supply, adopted)
    cdef Lanes own = positive(placed.f - placed.s * joint.price - joint.sum_p)
    cdef Lanes left = positive(joint.room - larger(placed.f, joint.tight_p))
    cdef Lanes before = positive(supply.base - parent.sum_p)
    cdef Lanes noise = 2.0 * placed.s
    cdef Lanes ratio = (noise + own * own) * (noise + left * left) / (noise * (noise + before * before))
    return log(lane_product(ratio))
