# What each pair of a clone and a history expects to see in one segment, and its prior.
#
# Under clone c and history h a cancer cell has on average
#
#     copies = M F[c] + shift,   with the shift held above -M F[c] and, but for the trunk, below 2 M F[c]
#
# mutant copies, and the expected VAF is copies x purity / (purity x total + (1 - purity) x normal), plus errors.
# A history whose shift had to be held is less likely, since the change then lies outside the clone. A subclone's
# histories with a prior below LEAST_PRIOR are left out, and the rest of each clone's are scaled to sum to 1.
# Arrays over samples are padded to whole octets, here called blocks.

cimport cython

cdef float OUTSIDE_PRIOR = 0.03  # what is left of a history's prior when its shift cannot lie within the clone
cdef float CROWDING = 100  # how fast a prior falls when a clone's copies do not fit into the locus's
cdef float LEAST_PRIOR = 0.003  # beside that of one undisturbed copy, which is 1


cdef struct Locus:
    # Of one history, whatever the clone.
    Octet shift, deviation
    Octet per_squared_shift
    Octet room  # the highest F at which the locus has enough copies for this multiplicity
    Octet per_copy  # the VAF of one copy in every cancer cell
    Octet normal_share  # of the locus's DNA, were the sample all normal cells: the slope of log(VAF) in log(purity)
    Octet relative_variance  # of the VAF, through the total copy number


cdef struct Envelope:
    # Over all of a clone's pairs.
    Octet lowest, highest, variance


cdef struct Reach:
    # Over all of a segment's histories. They give a clone an envelope before its pairs are listed.
    Octet least_per_copy, least_shift
    Octet most_per_fraction, most_shift  # in VAF
    Octet most_relative_variance


cdef struct Slope:
    Octet copies
    Octet per_fraction  # of the VAF in F, or for the trunk in log(purity)
    Octet leverage  # turns a residual in log(vaf) into one in log(F + background)


@cython.final
cdef class SegmentPairs:
    cdef const int64_t[::1] starts, kinds
    cdef const float[::1] multiplicity, normal, purity, error_rate
    cdef const float[:, :, ::1] courses  # histories x (shift, its variance, total, its variance, room) x samples
    cdef const float[:, ::1] base_priors  # histories x (in the trunk, in a subclone)
    cdef const float[:, ::1] fractions, kind_priors
    cdef int n_clones, n_blocks, n_trunks

    cdef int n_pairs
    cdef int first_history, n_histories
    cdef vector[int] first_pair, end_pair  # by clone; both 0 until the clone is opened
    cdef vector[int] history  # by pair, as are the priors
    cdef vector[float] priors, log_priors
    cdef vector[Locus] loci  # the segment's histories x blocks
    cdef vector[Expectation] expectations  # pairs x blocks, as are `slopes`
    cdef vector[Slope] slopes
    cdef vector[Envelope] envelopes  # clones x blocks
    cdef vector[Reach] reaches  # by block

    cdef int enter(self, int segment) except -1 nogil:
        """Most clones fit none of a segment's mutations, so only the trunk's pairs are listed at once."""
        self.first_history, self.n_histories = self.starts[segment], self.starts[segment + 1] - self.starts[segment]
        cdef size_t most = self.n_clones * self.n_histories
        if self.history.size() < most:
            self.history.resize(most)
            self.priors.resize(most + OCTET)
            self.log_priors.resize(most + OCTET)
            self.loci.resize(self.n_histories * self.n_blocks)
            self.expectations.resize(most * self.n_blocks)
            self.slopes.resize(most * self.n_blocks)
            self.envelopes.resize(self.n_clones * self.n_blocks)
        self.first_pair.assign(self.n_clones, 0)
        self.end_pair.assign(self.n_clones, 0)
        self.reaches.assign(self.n_blocks, Reach(fill(1e9), fill(0), fill(0), fill(0), fill(0)))
        self.n_pairs = 0
        cdef int clone, index
        for index in range(self.n_histories):
            self.describe_locus(self.first_history + index, self.normal[segment], &self.loci[index * self.n_blocks])
        for clone in range(self.n_clones):
            if clone < self.n_trunks or self.n_histories == 1:
                self.open(clone)
            else:
                self.outline(clone)
        return 0

    cdef inline void outline(self, int clone) noexcept nogil:
        """Set an envelope that holds all of a subclone's pairs."""
        cdef Octet fraction, error, start, lowest, highest
        cdef Reach* reach
        cdef int block
        for block in range(self.n_blocks):
            reach, fraction = &self.reaches[block], load_octet(&self.fractions[clone, block * OCTET])
            error, start = load_octet(&self.error_rate[block * OCTET]), fraction * reach.most_per_fraction
            lowest = at_least(fraction + reach.least_shift, fill(0)) * reach.least_per_copy
            highest = at_most(start + at_most(reach.most_shift, fill(2) * start), fill(1))
            self.envelopes[clone * self.n_blocks + block] = Envelope(
                at_most(lowest + error, fill(0.9)),
                at_most(highest + error, fill(0.998)),
                fill(0.36) * start * start + highest * highest * reach.most_relative_variance,
            )

    cdef void open(self, int clone) noexcept nogil:
        """List the clone's pairs, and narrow its envelope to them."""
        cdef int index, pair, block, first = self.n_pairs
        cdef float total = 0, prior
        for block in range(self.n_blocks):
            self.envelopes[clone * self.n_blocks + block] = Envelope(fill(1), fill(0), fill(0))
        for index in range(self.n_histories):
            prior = self.prior_of(clone, self.first_history + index, &self.loci[index * self.n_blocks])
            if prior > 0 or (total == 0 and index == self.n_histories - 1):
                prior = max(prior, <float>1e-20)
                self.expect(clone, self.first_history + index, &self.loci[index * self.n_blocks])
                self.history[self.n_pairs], self.priors[self.n_pairs] = self.first_history + index, prior
                self.n_pairs += 1
                total += prior
        self.first_pair[clone], self.end_pair[clone] = first, self.n_pairs
        for block in range((self.n_pairs - first + OCTET - 1) // OCTET):
            pair = first + block * OCTET
            store_octet(&self.priors[pair], load_octet(&self.priors[pair]) / fill(total))
            store_octet(&self.log_priors[pair], octet_log(at_least(load_octet(&self.priors[pair]), fill(1e-30))))
        store_octet(&self.priors[self.n_pairs], fill(0))

    cdef inline void describe_locus(self, int history, float normal, Locus* locus) noexcept nogil:
        cdef Octet purity, variance, per_cell
        cdef Reach reach
        cdef int block, at
        for block in range(self.n_blocks):
            at = block * OCTET
            purity, variance = load_octet(&self.purity[at]), load_octet(&self.courses[history, 1, at])
            per_cell = purity * load_octet(&self.courses[history, 2, at]) + (fill(1) - purity) * fill(normal)
            per_cell = at_least(per_cell, fill(1e-3))
            locus[block].shift, locus[block].deviation = load_octet(&self.courses[history, 0, at]), octet_sqrt(variance)
            locus[block].room = load_octet(&self.courses[history, 4, at])
            locus[block].per_squared_shift = fill(1) / (variance + fill(0.003))
            locus[block].per_copy, locus[block].normal_share = purity / per_cell, fill(normal) / per_cell
            locus[block].relative_variance = (
                locus[block].per_copy * locus[block].per_copy * load_octet(&self.courses[history, 3, at])
            )
            if self.base_priors[history, 1] > 0:
                reach = self.reaches[block]
                self.reaches[block] = Reach(
                    at_most(reach.least_per_copy, locus[block].per_copy),
                    at_most(reach.least_shift, locus[block].shift),
                    at_least(reach.most_per_fraction, fill(self.multiplicity[history]) * locus[block].per_copy),
                    at_least(reach.most_shift, locus[block].shift * locus[block].per_copy),
                    at_least(reach.most_relative_variance, locus[block].relative_variance),
                )

    cdef inline float prior_of(self, int clone, int history, const Locus* locus) noexcept nogil:
        """Not yet scaled; 0 leaves the pair out."""
        cdef bint is_trunk = clone < self.n_trunks
        cdef float factor = self.kind_priors[clone, self.kinds[history]]
        cdef float prior = factor * self.base_priors[history, 0 if is_trunk else 1]
        cdef float least = 0 if is_trunk else LEAST_PRIOR
        if prior <= least:
            return 0
        cdef Octet fraction, start, excess, outside = fill(0), crowded = fill(0)
        cdef int block
        for block in range(self.n_blocks):
            fraction = load_octet(&self.fractions[clone, block * OCTET])
            start = fill(self.multiplicity[history]) * fraction
            crowded = at_least(crowded, fraction - locus[block].room)
            excess = locus[block].shift - held_shift(locus[block].shift, start, is_trunk)
            outside += excess * excess * locus[block].per_squared_shift
        cdef float held = 1 + octet_sum(outside) / (OCTET * self.n_blocks)
        prior *= OUTSIDE_PRIOR + (1 - OUTSIDE_PRIOR) / (held * held)
        if not is_trunk and self.multiplicity[history] > 1:
            held = 1 + CROWDING * octet_sum(crowded * crowded)
            prior /= held * held
        return prior if prior > least else 0

    cdef inline void expect(self, int clone, int history, const Locus* locus) noexcept nogil:
        """Fill in the next pair's expectations and slopes, and widen the clone's envelope."""
        cdef bint is_trunk = clone < self.n_trunks
        cdef Octet zero = fill(0), multiplicity = fill(self.multiplicity[history])
        cdef Octet error, fraction, start, wanted, shift, signal, vaf, deviation, variance
        cdef int block
        cdef Slope* slope
        cdef Envelope* envelope
        for block in range(self.n_blocks):
            error = load_octet(&self.error_rate[block * OCTET])
            fraction = load_octet(&self.fractions[clone, block * OCTET])
            start, wanted = multiplicity * fraction, locus[block].shift
            shift = held_shift(wanted, start, is_trunk)
            signal = (start + shift) * locus[block].per_copy
            deviation = at_most(locus[block].deviation, fill(0.6) * start) * locus[block].per_copy
            # Copies that are uncertain around zero have a mean above it.
            vaf = at_most(at_least(signal, fill(0.4) * deviation) + error, fill(1) - at_least(error, fill(2e-3)))
            variance = deviation * deviation + signal * signal * locus[block].relative_variance
            self.expectations[self.n_pairs * self.n_blocks + block] = Expectation(vaf, variance)
            envelope = &self.envelopes[clone * self.n_blocks + block]
            envelope[0] = Envelope(
                at_most(envelope.lowest, vaf), at_least(envelope.highest, vaf), at_least(envelope.variance, variance)
            )
            slope = &self.slopes[self.n_pairs * self.n_blocks + block]
            slope.copies = start + shift
            if is_trunk:
                slope.per_fraction, slope.leverage = signal * locus[block].normal_share, locus[block].normal_share
            else:
                slope.per_fraction = locus[block].per_copy * if_above(
                    shift, wanted, zero, if_above(wanted, shift, fill(3) * multiplicity, multiplicity)
                )
                slope.leverage = if_above(
                    shift, wanted, zero, at_most((slope.per_fraction * fraction + error) / vaf, fill(10))
                )


cdef inline Octet held_shift(Octet shift, Octet start, bint is_trunk) noexcept nogil:
    shift = at_least(shift, -start)
    return shift if is_trunk else at_most(shift, fill(2) * start)
