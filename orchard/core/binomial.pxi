# The exact binomial fit of a tree.
#
# Maximises sum variant log(omega F) + reference log(1 - omega F) under the constraints of projection.pxi, by Newton's
# method. Each step is one projection, with s the inverse curvature and f the unconstrained Newton point.
#
# Needs: a tree, each node's rows of counts with variant <= total, and omega from 0 to 1.
# Ties: a node without reads in a sample has many best frequencies. It stays near where `start_newton` puts it.

cdef int MAX_NEWTON_STEPS = 200
cdef int MAX_HALVINGS = 40
cdef double FLATTEST = 1e-3  # curvature given to a node without reads, which would otherwise have none
cdef double VAF_FLOOR = 1e-14


cdef struct Term:
    # One mutation's share of the cost, -variant log(omega F) - reference log(1 - omega F).
    Lanes variant, reference, omega


cdef struct Iterate:
    int end_term  # the node's terms end here, and start where those of the position before end
    Lanes variant  # summed over the terms
    Lanes frequency, step
    Lanes dual  # estimates variant / F at the optimum. As in primal-dual methods, it keeps steps near F = 0 sound.


cdef struct Newton:
    Projection projection
    vector[Term] terms
    vector[Iterate] iterates  # by position in the projection


cdef inline Lanes reference_slope(Newton* work, int position, Lanes frequency, Lanes* curvature) noexcept nogil:
    """The slope of the reference reads' cost at this frequency, and its curvature."""
    cdef Lanes slope = splat(0)
    cdef Lanes rate
    cdef Term* term
    cdef int index
    curvature[0] = splat(0)
    for index in range(work.iterates[position - 1].end_term, work.iterates[position].end_term):
        term = &work.terms[index]
        rate = term.omega / larger(1.0 - term.omega * frequency, splat(VAF_FLOOR))
        slope += term.reference * rate
        curvature[0] += term.reference * rate * rate
    return slope


cdef Lanes slope_along_step(Newton* work, Lanes length) noexcept nogil:
    cdef Lanes total = splat(0)
    cdef Lanes frequency, curvature
    cdef Iterate* node
    cdef int position
    for position in range(2, <int>work.iterates.size()):
        node = &work.iterates[position]
        frequency = larger(node.frequency + length * node.step, splat(VAF_FLOOR))
        total += node.step * (reference_slope(work, position, frequency, &curvature) - node.variant / frequency)
    return total


cdef Lanes step_length(Newton* work, Mask moving) noexcept nogil:
    """How far each sample goes along its step. The cost is convex, so two slopes bound its change from above."""
    cdef Mask near_zero = everywhere(False)
    cdef Mask rising
    cdef Iterate* node
    cdef int position, _halving
    for position in range(2, <int>work.iterates.size()):
        node = &work.iterates[position]
        near_zero |= above(node.variant, splat(0)) & above(-0.9 * node.frequency, node.step)
    cdef Lanes length = pick(moving, pick(near_zero, splat(0.9), splat(1)), splat(0))
    cdef Lanes far = slope_along_step(work, length)
    cdef Lanes middle
    for _halving in range(MAX_HALVINGS):
        if not any_lane(moving & above(far, splat(0))):
            return length
        middle = slope_along_step(work, 0.5 * length)
        rising = moving & above(middle + far, splat(0))
        moving = rising
        length = pick(rising, 0.5 * length, length)
        far = middle
    return pick(moving, splat(0), length)


cdef Mask newton_step(Newton* work, Mask moving, double tolerance, Signals* signals) noexcept nogil:
    """Move the samples that have not converged, and say which still have not."""
    cdef int position, end = work.iterates.size()
    cdef Iterate* node
    cdef Slot* slot
    cdef Lanes frequency, slope, curvature
    for position in range(2, end):
        node = &work.iterates[position]
        slot = &work.projection.slots[position]
        frequency = larger(node.frequency, splat(VAF_FLOOR))
        slope = reference_slope(work, position, frequency, &curvature) - node.variant / frequency
        slot.s = splat(1) / larger(curvature + node.dual / frequency, splat(FLATTEST))
        slot.f = node.frequency - slope * slot.s
    solve_projection(&work.projection, signals)
    cdef Lanes gain = splat(0)
    for position in range(2, end):
        node = &work.iterates[position]
        slot = &work.projection.slots[position]
        node.step = slot.fitted - node.frequency
        gain += node.step * (slot.f - node.frequency) / slot.s
    moving &= above(gain, splat(0))
    cdef Lanes length = step_length(work, moving)
    for position in range(2, end):
        node = &work.iterates[position]
        frequency = larger(node.frequency, splat(VAF_FLOOR))
        node.dual = larger((node.variant - node.dual * node.step) / frequency, 0.1 * node.dual)
        node.frequency += length * node.step
        frequency = larger(node.frequency, splat(VAF_FLOOR))
        node.dual = smaller(larger(node.dual, 0.01 * node.variant / frequency), 100.0 * node.variant / frequency)
    return moving & above(gain, splat(tolerance)) & above(length, splat(0))


cdef void start_newton(Newton* work, Signals* signals) noexcept nogil:
    """Start from the projection of the observed frequencies, moved a little way inside the constraints."""
    cdef int position, index, end = work.iterates.size()
    cdef Iterate* node
    cdef Slot* slot
    cdef Lanes expected
    for position in range(2, end):
        node = &work.iterates[position]
        slot = &work.projection.slots[position]
        node.variant = splat(0)
        expected = splat(FLATTEST)
        for index in range(work.iterates[position - 1].end_term, node.end_term):
            node.variant += work.terms[index].variant
            expected += (work.terms[index].variant + work.terms[index].reference) * work.terms[index].omega
        slot.f = smaller(node.variant / expected, splat(1))
        slot.s = smaller((node.variant + 1.0) / (expected * expected), splat(1.0 / FLATTEST))
        node.dual = pick(above(node.variant, splat(0)), expected, splat(0))
        node.step = splat(0)
    forget_multipliers(&work.projection)
    solve_projection(&work.projection, signals)
    # `step` gathers each subtree's size: frequencies in proportion to it are strictly inside.
    for position in range(end - 1, 1, -1):
        node = &work.iterates[position]
        node.step += 1.0
        work.iterates[work.projection.parent_at[position]].step += node.step
        node.frequency = 0.99 * work.projection.slots[position].fitted + (0.01 / end) * node.step


def fit_binomial(
    const int64_t[::1] parents,
    const int64_t[::1] starts,
    const double[:, ::1] variant,
    const double[:, ::1] total,
    const double[:, ::1] omega,
    double tolerance,
    Control control not None,
):
    """The likeliest frequencies, root first. Node i + 1 has rows `starts[i]` to `starts[i + 1]` of the counts.

    A sample is done when a step promises less than `tolerance` in log likelihood.
    """
    check_counts(parents, starts, variant, total, omega)
    result = np.ones((parents.shape[0] + 1, variant.shape[1]))
    cdef double[:, ::1] phi = result
    cdef Newton work
    cdef Term* term
    cdef Mask moving
    cdef Py_ssize_t block, position, row, index, end = parents.shape[0] + 2
    cdef int node, _step
    with nogil:
        prepare_projection(&work.projection, parents)
        work.terms.resize(variant.shape[0])
        work.iterates.resize(end)
        for block in range(count_blocks(variant.shape[1])):
            index = 0
            for position in range(2, end):
                node = work.projection.node_at[position]
                for row in range(starts[node - 1], starts[node]):
                    term = &work.terms[index]
                    term.omega = load_block(omega, row, block, 0)
                    term.variant = load_block(variant, row, block, 0)
                    term.reference = load_block(total, row, block, 0) - term.variant
                    # With omega = 0 the reads say nothing about the frequency.
                    term.variant = pick(above(term.omega, splat(0)), term.variant, splat(0))
                    index += 1
                work.iterates[position].end_term = index
            start_newton(&work, &control.signals)
            moving = everywhere(True)
            for _step in range(MAX_NEWTON_STEPS):
                moving = newton_step(&work, moving, tolerance, &control.signals)
                if not any_lane(moving) or control.signals.stopped:
                    break
            for position in range(2, end):
                store_block(phi, work.projection.node_at[position], block, work.iterates[position].frequency)
    return result
