# One clone's own share of each sample, integrated out.
#
# A clone's pooled reads are about Poisson, with mean (fraction + background) x clonal reads. Its fraction is its
# children's sum plus its own share, whose prior is a mass at 0 and three exponentials. The children's sum is taken as
# normal, and so is the result that is handed to the parent. Evidence is relative to the likelihood at the estimate.

cdef float PI = 3.1415927, TWO_PI = 6.2831853
cdef float NO_READS = 0.64  # 2 / pi: a half normal of this variance has the area of exp(-x)
cdef float LEAST_CLONAL_READS = 1e-3
cdef float SURE = 4  # deviations
cdef float REACH = 3, RELATIVE_REACH = 0.15  # in deviations, and of the fraction: how far a clone may exceed its parent
# Of the children's sum. Systematic errors end there, and a further excess costs what the clone's reads say. Otherwise a
# large clone could lie far above its parent at a fixed cost, and save more on its mutations' multiplicities.
cdef float MOST_EXCESS = 0.1
cdef float FLOOR_ERROR = 0.02  # of all cells, which have no reads to say it


cdef struct Pooled:
    Octet count, clonal_reads, errors  # variant reads beyond the errors; those that a fraction of 1 would give; errors


cdef struct Estimate:
    Octet fraction, ccf_per_read, background


cdef struct Belief:
    Octet mean, variance
    Octet least  # a normal reaches below zero, so a vague clone could otherwise leave more for its siblings
    Octet largest  # of the means that were summed
    Octet floor  # what the reads of the clone or of its descendants demand, whatever the systematic error


cdef struct Bounds:
    Octet low, high


cdef struct SharePrior:
    float absent
    float densities[3]  # each exponential's at 0, times its weight
    float rates[3]
    float systematic  # the relative error of a fraction that no number of reads removes


cdef struct Purity:
    Octet given, variance  # as fractions; the variance is 0 where none was given
    Octet ceiling  # the fraction of all cells
    Octet is_sample  # 0 in the padding
    Octet noisiness  # from 1: the sample's factor on the systematic error and on the resolution


cdef inline Estimate estimate_of(const Pooled* pooled) noexcept nogil:
    cdef Octet ccf_per_read = fill(1) / at_least(pooled.clonal_reads, fill(LEAST_CLONAL_READS))
    return Estimate(
        at_least(pooled.count * ccf_per_read, fill(0)), ccf_per_read, at_least(pooled.errors * ccf_per_read, fill(0))
    )


cdef inline Octet least_variance(const Estimate* own, Octet fraction) noexcept nogil:
    """What remains without any variant reads. It fades as they come."""
    cdef Octet deviation = own.ccf_per_read * own.ccf_per_read / (own.ccf_per_read + fill(3) * fraction)
    return fill(NO_READS) * deviation * deviation


cdef inline Octet sampling_variance(const Estimate* own) noexcept nogil:
    return (own.fraction + own.background + own.ccf_per_read) * own.ccf_per_read


cdef inline Octet variance_towards(const Estimate* own, Octet other) noexcept nogil:
    """The variance with which a normal has the Poisson's log likelihood at `other`."""
    cdef Octet seen = own.fraction + own.background + fill(1e-12), expected = other + own.background + fill(1e-12)
    cdef Octet gap = seen - expected
    cdef Octet deviance = fill(2) * (seen * octet_log(seen / expected) - gap)
    cdef Octet near = expected + fill(1.0 / 3) * gap
    return own.ccf_per_read * if_above(gap * gap, fill(0.04) * expected * expected, gap * gap / deviance, near)


cdef inline Octet mills_ratio(Octet x, Octet root) noexcept nogil:
    """Boyd's bound, within 1.2% for x from 0. `root` is sqrt(x^2 + 2 pi)."""
    return fill(PI) / (fill(PI - 1) * x + root)


cdef inline Octet overflow(const Estimate* own, Octet summed, Octet variance, Octet systematic) noexcept nogil:
    """What it costs at least that the children's sum, which has this variance, exceeds the clone."""
    cdef Octet excess = at_least(summed - own.fraction, fill(0)), error = systematic * summed
    cdef Octet least = fill(NO_READS) * own.ccf_per_read * own.ccf_per_read
    cdef Octet counting = (summed + own.background) * own.ccf_per_read
    return fill(0.5) * excess * excess / (counting + least + error * error + variance)


cdef inline Octet integrate_share(
    const Estimate* own, Belief below, const SharePrior* prior, Octet noisiness, Belief* result, Octet* present
) noexcept nogil:
    """Sets the belief about the clone's fraction and the chance of an own share, and returns its evidence."""
    cdef Octet zero = fill(0), one = fill(1), least = least_variance(own, own.fraction + below.mean)
    # The likelihood is matched near where the fraction will be: at the children's sum, unless that is vague.
    cdef Octet vague = below.variance / (below.variance + fill(4) * sampling_variance(own))
    cdef Octet likeliest = vague * own.fraction + (one - vague) * below.mean
    cdef Octet near = variance_towards(own, likeliest) + least
    cdef Octet wide = at_least((own.fraction + own.background) * own.ccf_per_read + least, near)
    cdef Octet error = fill(prior.systematic) * noisiness * at_least(own.fraction, likeliest)
    cdef Octet variance = near + error * error + below.variance
    cdef Octet deviation = octet_sqrt(variance), per_deviation = one / deviation
    cdef Octet z = (own.fraction - below.mean) * per_deviation
    # Below zero the factor exp(-z^2 / 2) is common to all terms, and is kept apart.
    cdef Octet bell = fill(0.39894228) * if_above(z, zero, octet_decay(fill(0.5) * z * z), one)
    cdef Octet positive_mass = zero, first = zero, second = zero  # the last two are moments of the share, in deviations
    cdef Octet rate, shift, size, root, part, mean, per_sum
    cdef int index
    for index in range(3):
        rate = deviation * fill(prior.rates[index])
        shift = rate - z
        size = at_least(shift, -shift)
        root = octet_sqrt(shift * shift + fill(TWO_PI))
        part = bell * mills_ratio(size, root)
        part = if_above(shift, zero, part, octet_decay(rate * at_least(z - fill(0.5) * rate, zero)) - part)
        per_sum = one / if_above(shift, zero, root + size, part)
        mean = if_above(shift, zero, fill(2) * per_sum, bell * per_sum + size)
        part = part * fill(prior.densities[index])
        positive_mass += part
        first += part * mean
        second += part * if_above(shift, zero, fill(TWO_PI) * per_sum * per_sum, one + size * mean)
    cdef Octet at_zero = fill(prior.absent) * bell * per_deviation * octet_sqrt(near), width = octet_sqrt(wide)
    cdef Octet total = at_least(at_zero + positive_mass * width, fill(1e-30)), scale = width / total
    first, second, present[0] = first * scale, second * scale, positive_mass * scale
    cdef Octet weight = (near + error * error) * per_deviation * per_deviation  # of the result on the children
    result.mean = at_least(own.fraction + weight * deviation * (first - z), below.floor)
    result.variance = weight * below.variance + weight * weight * (
        variance + positive_mass * scale * (wide - near)
    ) * at_least(second - first * first, zero)
    result.largest = result.mean
    result.least = at_least(result.mean - fill(SURE) * octet_sqrt(result.variance), at_most(below.least, result.mean))
    cdef Octet certain = overflow(own, below.least, zero, fill(prior.systematic) * noisiness)
    certain = at_least(certain, overflow(own, below.floor, zero, zero))
    result.floor = at_least(own.fraction * fill(1 - MOST_EXCESS) - fill(REACH) * width, below.floor)
    return octet_log(fill(2.5066283) * total) - at_least(if_above(z, zero, zero, fill(0.5) * z * z), certain)


cdef inline Octet integrate_normal_share(
    const Purity* purity, Belief founders, float wrong, float low_cost, float systematic
) noexcept nogil:
    """The normal cells' share is uniform; or, but for the chance `wrong`, near what the given purity leaves."""
    cdef Octet zero = fill(0), one = fill(1), gap = founders.mean - purity.given
    cdef Octet error = fill(systematic) * purity.noisiness * purity.ceiling + fill(1e-3)
    cdef Octet z = (purity.ceiling - founders.mean) / octet_sqrt(founders.variance + error * error)
    cdef Octet size = at_least(z, -z)
    cdef Octet tail = fill(0.39894228) * mills_ratio(size, octet_sqrt(z * z + fill(TWO_PI)))
    cdef Octet within = octet_log(if_above(z, zero, one - tail * octet_decay(fill(0.5) * z * z), tail))
    cdef Octet excess = at_least(founders.least - purity.ceiling, zero) / error
    excess = at_least(excess, (founders.floor / purity.ceiling - one) * fill(1 / FLOOR_ERROR))
    within -= fill(0.5) * at_least(if_above(z, zero, zero, z * z), excess * excess)
    cdef Octet variance = founders.variance + purity.variance + fill(1e-9)
    cdef Octet near = fill(-0.5) * (gap * gap / variance + octet_log(fill(TWO_PI) * variance))
    # The cost of lying above it sets in between 2 and 4 deviations, or the normal's tail would be a cheaper way.
    # A founder with few reads is vague, which must not hide how far above it its descendants surely lie.
    cdef Octet sure_gap = at_least(founders.least, founders.floor) - purity.given
    cdef Octet deviations = at_least(gap / octet_sqrt(variance), sure_gap / octet_sqrt(purity.variance + fill(1e-9)))
    near -= fill(low_cost) * at_most(at_least(fill(0.5) * deviations - one, zero), one)
    cdef Octet anywhere = within + octet_log(fill(wrong) / purity.ceiling) - if_above(gap, zero, fill(low_cost), zero)
    cdef Octet high = at_least(near, anywhere)
    return if_above(purity.variance, zero, high + octet_log(one + octet_decay(high - at_most(near, anywhere))), within)
