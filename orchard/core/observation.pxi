# The observation model: the chance of one cell's reads, given the VAF that is expected there.
#
# A counted cell is beta-binomial, with mean `vaf` and precision `precision`. Its log likelihood is given relative to a
# binomial at its own observed VAF. Gosper's form of Stirling's series stands for the gamma function; it is within 2.3%
# down to zero. A cell without a call has the chance 1 - a + a P(variant reads < threshold), where a is the share of
# such sites that was assayed, and log P is a one-sided parabola in the square root of the expected reads.

cdef extern from "octets.h" nogil:
    # Declared as a scalar only so that Cython passes its operators through to the C++ compiler.
    ctypedef float Octet
    enum:
        OCTET

    Octet fill(float x)
    Octet load_octet(const float* source)
    void store_octet(float* target, Octet x)
    float octet_lane(Octet x, int index)
    float octet_sum(Octet x)
    Octet if_above(Octet x, Octet y, Octet yes, Octet no)
    Octet at_least(Octet x, Octet y)
    Octet at_most(Octet x, Octet y)
    Octet octet_sqrt(Octet x)
    Octet octet_log(Octet x)
    Octet octet_log_near_one(Octet ratio, Octet excess)
    Octet octet_decay(Octet x)


cdef float BIASED_SAFETY = 0.8  # the parabola in `least_biased_cost` can overstate a cost


cdef struct Expectation:
    Octet vaf, variance


cdef struct CellReads:
    Octet variant
    Octet depth  # 0 where nothing is known, as in the lanes beyond the last sample
    Octet threshold  # the variant reads that a call would have needed; 0 where the cell was counted
    Octet assayed
    Octet lowest, highest  # the VAFs that fit perfectly
    Octet called  # 1 where there are several variant reads, and 0 where there are none
    Octet noise  # twice the variance of the observed VAF, over vaf (1 - vaf)
    Octet worst  # the most that the cell can cost


cdef struct CellFit:
    Octet log_likelihood
    Octet residual  # the slope of the log likelihood in log(vaf)
    Octet weight  # its Fisher information in log(vaf), over vaf


cdef inline void prepare_cell(CellReads* cell, float overdispersion) noexcept nogil:
    """Fill in what `least_cost` needs."""
    cdef Octet per_read = fill(1) / at_least(cell.depth, fill(1e-6))
    cell.lowest = cell.variant * per_read
    cell.highest = at_least(cell.variant, cell.threshold) * per_read
    cell.noise = fill(2) * (per_read + fill(overdispersion))
    cell.called = at_most(cell.variant * fill(0.3), fill(1))
    cell.worst = if_above(
        cell.threshold, fill(0), -octet_log(at_least(fill(1) - cell.assayed, fill(1e-30))), fill(1e30)
    )


cdef inline Octet least_cost(const CellReads* cell, Octet vaf, Octet vaf_variance, Octet charged) noexcept nogil:
    """Roughly a lower bound on minus the log likelihood, at a tenth of the work. A variance that is `charged` costs."""
    cdef Octet gap = at_least(at_least(vaf - cell.highest, cell.lowest - vaf), fill(0))
    cdef Octet inward = fill(0.33) * gap
    cdef Octet spread = (at_least(vaf, cell.lowest) - inward) * (fill(1) - at_most(vaf, cell.lowest) - inward)
    return at_most((gap * gap + charged * cell.called) / (spread * cell.noise + fill(2) * vaf_variance), cell.worst)


cdef inline float least_biased_cost(
    const CellReads* cells, const Expectation* expected, int n_blocks, float bias
) noexcept nogil:
    """As `least_cost`, summed over the counted cells, less what one shift in log odds could gain for them all."""
    cdef Octet zero = fill(0), cost = fill(0), slope = fill(0), curvature = fill(0), vaf, gap, between, spread, weight
    cdef int block
    for block in range(n_blocks):
        vaf = expected[block].vaf
        gap = cells[block].lowest - vaf
        between = vaf + fill(0.33) * gap
        spread = between * (fill(1) - between)
        weight = fill(1) / (spread * cells[block].noise + fill(2) * expected[block].variance)
        weight = if_above(cells[block].threshold, zero, zero, weight)
        cost += weight * gap * gap
        slope += weight * gap * spread
        curvature += weight * spread * spread
    cdef float pull = octet_sum(slope)
    return BIASED_SAFETY * (octet_sum(cost) - 2 * bias * pull * pull / (1 + 2 * bias * octet_sum(curvature)))


cdef inline Octet dispersion_cost(const CellReads* cell, float overdispersion) noexcept nogil:
    """What even the best VAF loses against a binomial."""
    return fill(0.5) * cell.called * octet_log(fill(1) + cell.depth * fill(overdispersion))


cdef inline Octet count_precision(Octet vaf, Octet vaf_variance, float overdispersion) noexcept nogil:
    cdef Octet correlation = fill(overdispersion) + vaf_variance / (vaf * (fill(1) - vaf))
    return fill(1) / at_most(at_least(correlation, fill(1e-7)), fill(0.6)) - fill(1)


cdef inline void fit_counted(const CellReads* cell, Octet vaf, Octet precision, CellFit* fit) noexcept nogil:
    """The log likelihood still lacks the term that does not depend on the VAF."""
    cdef Octet one = fill(1), sixth = fill(1.0 / 6)
    cdef Octet rest = one - vaf, reference = cell.depth - cell.variant
    cdef Octet a = precision * vaf, b = precision * rest
    cdef Octet per_total = one / (precision + cell.depth)
    cdef Octet per_vaf = one / vaf, per_rest = one / rest
    cdef Octet posterior = (a + cell.variant) * per_total, posterior_rest = (b + reference) * per_total
    cdef Octet step = (cell.variant - cell.depth * vaf) * per_total
    cdef Octet rise = posterior * per_vaf, fall = posterior_rest * per_rest
    cdef Octet kept = precision * per_total
    cdef Octet stirling = (
        ((a + cell.variant + sixth) * (b + reference + sixth) * (precision + sixth) * kept * kept)
        / ((a + sixth) * (b + sixth) * (precision + cell.depth + sixth) * (rise * fall) * (rise * fall))
    )
    fit.log_likelihood = (
        a * octet_log_near_one(rise, step * per_vaf)
        + b * octet_log_near_one(fall, -step * per_rest)
        + cell.variant * octet_log(posterior)
        + reference * octet_log(posterior_rest)
        + fill(0.5) * octet_log(stirling)
    )
    fit.residual = (precision + one) * step * per_rest
    fit.weight = (precision + one) * per_total * cell.depth * per_rest


cdef inline void fit_uncalled(const CellReads* cell, Octet vaf, Octet precision, CellFit* fit) noexcept nogil:
    """Replace the fit in the lanes that have a threshold."""
    cdef Octet zero = fill(0), one = fill(1)
    cdef Octet expected = cell.depth * vaf, root = octet_sqrt(expected)
    # The depth is a guess, good to about 17%.
    cdef Octet per_dispersion = one / (one + cell.depth / (precision + one) + fill(0.03) * expected)
    cdef Octet per_deviation = fill(2) * octet_sqrt(per_dispersion)
    cdef Octet margin = (octet_sqrt(at_least(cell.threshold - fill(0.25), zero)) - root) * per_deviation
    cdef Octet gap = at_least(fill(1.55) - margin, zero)
    cdef Octet cost = fill(0.3) * gap * gap
    cdef Octet below = cell.assayed * octet_decay(cost)
    cdef Octet either = at_least(one - cell.assayed + below, fill(1e-30))
    cdef Octet looked = if_above(one, cell.assayed, below / either, one)
    # Well below the threshold the likelihood is flat. A faint zero count then takes the frequency to 0.
    cdef Octet faint = fill(0.2) / at_least(cell.threshold, one) * per_dispersion
    cdef Octet residual = -looked * (fill(0.3) * gap * root * per_deviation + faint * expected)
    cdef Octet weight = looked * cell.depth * (at_most(gap, one) * fill(0.6) * per_dispersion + faint)
    fit.log_likelihood = if_above(
        cell.threshold, zero, if_above(one, cell.assayed, octet_log(either), -cost), fit.log_likelihood
    )
    fit.residual = if_above(cell.threshold, zero, residual, fit.residual)
    fit.weight = if_above(cell.threshold, zero, weight, fit.weight)
