# The observation model: the chance of one cell's reads, given the VAF that is expected there and its variance.
#
# A counted cell is beta-binomial. Gosper's form of Stirling's series stands for the gamma function; it is within 2.3%
# down to zero. A cell without a call has the chance 1 - a + a P(variant reads < threshold), where a is the share of
# such sites that was assayed, and log P is a one-sided parabola in the square root of the expected reads.

cdef struct CellReads:
    Octet variant
    Octet depth  # 0 where nothing is known, as in the lanes beyond the last sample
    Octet threshold  # the variant reads that a call would have needed; 0 where the cell was counted
    Octet assayed
    Octet lowest, highest  # the VAFs that fit perfectly
    Octet called  # 1 where there are several variant reads, and 0 where there are none
    Octet per_read
    Octet worst  # twice the most that the cell can cost


cdef struct CellSlope:
    Octet residual  # the slope of the log likelihood in log(vaf)
    Octet weight  # its Fisher information in log(vaf), over vaf


cdef struct BelowThreshold:
    Octet cost, chance, root, gap, per_dispersion


cdef inline void prepare_cell(CellReads* cell, bint has_gaps) noexcept nogil:
    cell.per_read = fill(1) / at_least(cell.depth, fill(1e-6))
    cell.lowest = cell.variant * cell.per_read
    cell.highest = at_most(at_least(cell.variant, cell.threshold) * cell.per_read, fill(1))
    cell.called = at_most(cell.variant * fill(0.3), fill(1))
    cell.worst = fill(1e30)
    if has_gaps:
        cell.worst = if_above(
            cell.threshold, fill(0), fill(-2) * octet_log(at_least(fill(1) - cell.assayed, fill(1e-30))), cell.worst
        )


cdef inline Octet count_precision(Octet vaf, Octet vaf_variance, float overdispersion) noexcept nogil:
    cdef Octet spread = vaf * (fill(1) - vaf)
    cdef Octet variance = fill(overdispersion) * spread + vaf_variance
    return spread / at_most(at_least(variance, fill(1e-7) * spread), fill(0.6) * spread) - fill(1)


cdef inline BelowThreshold below_threshold(const CellReads* cell, Octet vaf, Octet precision) noexcept nogil:
    cdef BelowThreshold found
    cdef Octet one = fill(1), expected = cell.depth * vaf
    found.root = octet_sqrt(expected)
    # The depth is a guess, good to about 17%.
    found.per_dispersion = one / (one + cell.depth / (precision + one) + fill(0.03) * expected)
    cdef Octet margin = octet_sqrt(at_least(cell.threshold - fill(0.25), fill(0))) - found.root
    found.gap = at_least(fill(1.55) - fill(2) * margin * octet_sqrt(found.per_dispersion), fill(0))
    found.cost = fill(0.3) * found.gap * found.gap
    found.chance = at_least(one - cell.assayed + cell.assayed * octet_decay(found.cost), fill(1e-30))
    return found


cdef inline Octet cell_log_likelihood(const CellReads* cell, Octet vaf, Octet precision, bint has_gaps) noexcept nogil:
    """Without the binomial coefficient."""
    cdef Octet one = fill(1), sixth = fill(1.0 / 6)
    cdef Octet rest = one - vaf, reference = cell.depth - cell.variant
    cdef Octet a = precision * vaf, b = precision * rest
    cdef Octet per_total = one / (precision + cell.depth), per_both = one / (vaf * rest)
    cdef Octet per_vaf = rest * per_both, per_rest = vaf * per_both
    cdef Octet posterior = (a + cell.variant) * per_total, posterior_rest = (b + reference) * per_total
    cdef Octet step = (cell.variant - cell.depth * vaf) * per_total
    cdef Octet rise = posterior * per_vaf, fall = posterior_rest * per_rest
    cdef Octet kept = precision * per_total
    cdef Octet stirling = (
        ((a + cell.variant + sixth) * (b + reference + sixth) * (precision + sixth) * kept * kept)
        / ((a + sixth) * (b + sixth) * (precision + cell.depth + sixth) * (rise * fall) * (rise * fall))
    )
    cdef Octet counted = (
        a * octet_log_near_one(rise, step * per_vaf)
        + b * octet_log_near_one(fall, -step * per_rest)
        + cell.variant * octet_log(posterior)
        + reference * octet_log(posterior_rest)
        + fill(0.5) * octet_log(stirling)
    )
    if not has_gaps:
        return counted
    cdef BelowThreshold below = below_threshold(cell, vaf, precision)
    return if_above(cell.threshold, fill(0), if_above(one, cell.assayed, octet_log(below.chance), -below.cost), counted)


cdef inline CellSlope cell_slope(const CellReads* cell, Octet vaf, Octet precision, bint has_gaps) noexcept nogil:
    cdef Octet zero = fill(0), one = fill(1), scale = (precision + one) / ((precision + cell.depth) * (one - vaf))
    cdef CellSlope slope = CellSlope(scale * (cell.variant - cell.depth * vaf), scale * cell.depth)
    if not has_gaps:
        return slope
    cdef BelowThreshold below = below_threshold(cell, vaf, precision)
    cdef Octet looked = if_above(one, cell.assayed, one - (one - cell.assayed) / below.chance, one)
    # Well below the threshold the likelihood is flat. A faint zero count then takes the frequency to 0.
    cdef Octet faint = at_least(one - below.gap, zero) / at_least(cell.threshold, one) * cell.depth
    cdef Octet pull = fill(0.6) * below.gap * below.root * octet_sqrt(below.per_dispersion)
    cdef Octet weight = cell.depth * at_most(below.gap, one) * fill(0.6) * below.per_dispersion
    return CellSlope(
        if_above(cell.threshold, zero, -looked * (pull + faint * vaf), slope.residual),
        if_above(cell.threshold, zero, looked * (weight + faint), slope.weight),
    )
