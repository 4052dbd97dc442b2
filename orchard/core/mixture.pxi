# The E step of the clone mixture: each mutation's likelihood under each clone, summed over its histories.
#
# The trunk's mutations in a segment went through the same changes, so their histories have a Dirichlet prior. It is
# integrated out in one pass: each mutation's prior counts the posteriors of those before it. For the details, a second
# pass gives each the posteriors of all the others. A mutation's bias is integrated out by Laplace's method.
#
# Clones and pairs whose bound (`least_cost`) is far below the best are skipped. Ties go to the first clone, and within
# it to the first history. The mutations of one segment should be adjacent.

cdef float KEPT_MARGIN = 6  # in log likelihood, below the best pair
cdef float NEAR_MARGIN = 8, RUNNER_UP_MARGIN = 4
cdef double LEAST_SHARE = 1e-4  # of a mutation, for a pair to count towards the M step


cdef struct Scored:
    int clone, pair
    double share  # at first its log, not yet scaled


@cython.final
cdef class MixtureSums:
    cdef SegmentPairs segment
    cdef const float[:, :, ::1] cells  # mutations x (variant, depth, threshold) x samples
    cdef const double[::1] constants, as_outlier, log_weights
    cdef const int64_t[::1] labels, segment_of
    cdef const float[::1] assayed
    cdef float overdispersion, bias, concentration, clone_margin
    cdef int n_clones, n_blocks, n_mixed

    cdef double[::1] log_likelihoods
    cdef double[:, ::1] shares
    cdef float[:, :, ::1] sums, own_sums
    cdef double[:, :, ::1] kind_counts
    cdef int64_t[::1] likeliest

    # Of the present segment:
    cdef int n_trunk_pairs
    cdef vector[float] seen  # by the trunk's pair: the mutations that had it, with the prior's
    cdef vector[float] first_pass  # mutations x the trunk's pairs: what each added to `seen`
    cdef vector[double] sizes  # by clone
    # Of the present mutation:
    cdef vector[CellReads] own
    cdef bint has_gaps
    cdef float shared_cost  # under every pair
    cdef double outlier_share
    cdef double best, runner_up  # the top pair so far of the mixture's two best clones
    cdef vector[float] clone_bounds, bounds
    cdef vector[Scored] scored
    cdef vector[CellFit] fits  # `scored` x blocks

    cdef void enter_mutation(self, int mutation) noexcept nogil:
        cdef int block
        cdef CellReads* cell
        cdef Octet gaps = fill(0), dispersion = fill(0)
        for block in range(self.n_blocks):
            cell = &self.own[block]
            cell.variant = load_octet(&self.cells[mutation, 0, block * OCTET])
            cell.depth = load_octet(&self.cells[mutation, 1, block * OCTET])
            cell.threshold = load_octet(&self.cells[mutation, 2, block * OCTET])
            cell.assayed = load_octet(&self.assayed[block * OCTET])
            prepare_cell(cell, self.overdispersion)
            gaps += cell.threshold
            dispersion += dispersion_cost(cell, self.overdispersion)
        self.shared_cost, self.has_gaps = octet_sum(dispersion), octet_sum(gaps) > 0

    cdef void update_trunk_priors(self) noexcept nogil:
        cdef float logs[OCTET]
        cdef float total = 0
        cdef int pair
        for pair in range(self.n_trunk_pairs):
            total += self.seen[pair]
        for pair in range(self.n_trunk_pairs):
            if pair % OCTET == 0:
                store_octet(logs, octet_log(at_least(load_octet(&self.seen[pair]) / fill(total), fill(1e-30))))
            self.segment.log_priors[pair] = logs[pair % OCTET]

    cdef inline float bound_clone(self, int clone) noexcept nogil:
        cdef Octet vaf, cost = fill(0), shared = fill(self.bias * self.n_blocks * OCTET)
        cdef Envelope* envelope
        cdef int block
        for block in range(self.n_blocks):
            envelope = &self.segment.envelopes[clone * self.n_blocks + block]
            vaf = at_most(at_least(self.own[block].lowest, envelope.lowest), envelope.highest)
            cost += least_cost(&self.own[block], vaf, envelope.variance + shared * vaf * vaf, fill(0))
        return -self.shared_cost - octet_sum(cost)

    cdef inline int bound_pairs(self, int first, int end) noexcept nogil:
        """Set the bounds of these pairs, and return the one with the highest."""
        cdef int pair, block, best = first, n_blocks = self.n_blocks
        cdef Octet cost, vaf, variance, shared = fill(self.bias * n_blocks * OCTET)
        cdef const CellReads* cells = self.own.data()
        cdef const Expectation* expected = self.segment.expectations.data()
        cdef const float* log_priors = self.segment.log_priors.data()
        cdef float* bounds = self.bounds.data()
        cdef float least, shared_cost = self.shared_cost
        for pair in range(first, end):
            cost = fill(0)
            for block in range(n_blocks):
                vaf, variance = expected[pair * n_blocks + block].vaf, expected[pair * n_blocks + block].variance
                cost += least_cost(&cells[block], vaf, variance + shared * vaf * vaf, variance)
            least = octet_sum(cost)
            if self.bias > 0 and least < self.clone_margin + n_blocks * OCTET:
                least = max(least, least_biased_cost(cells, &expected[pair * n_blocks], n_blocks, self.bias))
            bounds[pair] = log_priors[pair] - shared_cost - least
        for pair in range(first + 1, end):
            best = pair if bounds[pair] > bounds[best] else best
        return best

    cdef inline double add_pair(self, int clone, int pair, double offset) except? -1 nogil:
        """List the pair with its log prior and log likelihood, plus `offset`, and return that sum."""
        cdef Octet total = fill(0), slope = fill(0), curvature = fill(0), precision, vaf, between
        cdef Expectation* expected
        cdef CellReads* cell
        cdef CellFit* fit
        cdef int block
        for block in range(self.n_blocks):
            cell, fit = &self.own[block], &self.fits[self.scored.size() * self.n_blocks + block]
            expected = &self.segment.expectations[pair * self.n_blocks + block]
            vaf = expected.vaf
            precision = count_precision(vaf, expected.variance, self.overdispersion)
            fit_counted(cell, vaf, precision, fit)
            if self.has_gaps:
                fit_uncalled(cell, vaf, precision, fit)
            total += fit.log_likelihood
            if self.bias > 0:
                slope += fit.residual * (fill(1) - vaf)
                # Taken a third of the way to the observed VAF, it never lets a mutation gain more than it had lost.
                between = vaf + fill(1.0 / 3) * (cell.lowest - vaf)
                curvature += fit.weight * (fill(1) - vaf) * between * (fill(1) - between)
        cdef double widening, value = offset + self.segment.log_priors[pair] + octet_sum(total)
        if self.bias > 0:
            widening = 1 + self.bias * octet_sum(curvature)
            value += (self.bias * octet_sum(slope) * octet_sum(slope) / widening - log(widening)) / 2
        self.scored.push_back(Scored(clone, pair, value))
        return value

    cdef inline double cutoff(self) noexcept nogil:
        """Beyond `NEAR_MARGIN` a clone matters only as the one that would take the mutation in if its own went."""
        return max(self.best - self.clone_margin, min(self.best - NEAR_MARGIN, self.runner_up - RUNNER_UP_MARGIN))

    cdef inline int add_clone(self, int mutation, int clone) except -1 nogil:
        """List those of the clone's pairs that come near the mixture's best so far."""
        cdef double log_weight = self.log_weights[clone], offset = self.constants[mutation] + log_weight
        if not self.segment.end_pair[clone]:
            self.segment.open(clone)
            if log_weight + self.bound_clone(clone) < self.cutoff():
                return 0
        cdef int pair, first = self.segment.first_pair[clone], end = self.segment.end_pair[clone]
        cdef int leader = self.bound_pairs(first, end)
        if log_weight + self.bounds[leader] < self.cutoff():
            return 0
        cdef double highest = self.add_pair(clone, leader, offset)
        for pair in range(first, end):
            if log_weight + self.bounds[pair] > max(highest, self.best) - KEPT_MARGIN and pair != leader:
                highest = max(highest, self.add_pair(clone, pair, offset))
        if clone < self.n_mixed:
            self.best, self.runner_up = max(self.best, highest), max(self.runner_up, min(self.best, highest))
        return 0

    cdef double score_pairs(self, int mutation) except? -1 nogil:
        """List the mutation's pairs with their posteriors, set its `outlier_share`, and return its log likelihood."""
        cdef int clone, low = max(self.labels[mutation], 0), leader = low
        cdef int high = low + 1 if self.labels[mutation] >= 0 else self.n_clones
        cdef float* clone_bounds = self.clone_bounds.data()
        self.enter_mutation(mutation)
        self.update_trunk_priors()
        self.scored.clear()
        for clone in range(low, high):
            clone_bounds[clone] = self.log_weights[clone] + self.bound_clone(clone)
            if clone < self.n_mixed and clone_bounds[clone] > clone_bounds[leader]:
                leader = clone
        self.best = self.runner_up = -INFINITY
        self.add_clone(mutation, leader)
        for clone in range(low, high):
            if clone != leader and clone_bounds[clone] > self.cutoff():
                self.add_clone(mutation, clone)

        cdef double best = max(self.best, self.as_outlier[mutation])
        cdef double total = exp(max(self.as_outlier[mutation] - best, -100.0))
        cdef size_t index
        self.outlier_share = total
        for index in range(self.scored.size()):
            self.scored[index].share = exp(min(max(self.scored[index].share - best, -600.0), 60.0))
            if self.scored[index].clone < self.n_mixed:
                total += self.scored[index].share
        cdef double scale = 1 / total
        self.outlier_share *= scale
        for index in range(self.scored.size()):
            self.scored[index].share *= scale
        return best + log(total)

    cdef void count_trunk(self, float* counts) noexcept nogil:
        """Add the listed pairs' posteriors to the trunk's counts."""
        cdef size_t index
        for index in range(self.scored.size()):
            if self.scored[index].pair < self.n_trunk_pairs:
                counts[self.scored[index].pair] += self.scored[index].share

    cdef void add_sums(self, int mutation) noexcept nogil:
        cdef size_t index
        cdef int block
        cdef Scored found
        cdef Slope* slope
        cdef CellFit* fit
        cdef Octet share
        self.shares[mutation, self.n_clones] = self.outlier_share
        for index in range(self.scored.size()):
            found = self.scored[index]
            self.shares[mutation, found.clone] += found.share
            if found.share < LEAST_SHARE or found.clone >= self.n_mixed:
                continue
            self.sizes[found.clone] += found.share
            self.kind_counts[0, found.clone, self.segment.kinds[self.segment.history[found.pair]]] += found.share
            for block in range(self.n_blocks):
                slope = &self.segment.slopes[found.pair * self.n_blocks + block]
                fit = &self.fits[index * self.n_blocks + block]
                share = fill(found.share) * slope.leverage
                add_to(&self.sums[0, found.clone, block * OCTET], share * fit.residual)
                add_to(&self.sums[1, found.clone, block * OCTET], share * fit.weight * slope.per_fraction)

    cdef void add_details(self, int mutation) noexcept nogil:
        cdef int clone, block, at, leader = max(self.labels[mutation], 0)
        for clone in range(self.n_mixed):
            if self.shares[mutation, clone] > self.shares[mutation, leader]:
                leader = clone
        cdef double top_share = -1
        cdef size_t index
        cdef Scored found
        cdef Slope* slope
        cdef CellFit* fit
        cdef Octet share, vaf
        for index in range(self.scored.size()):
            found = self.scored[index]
            if found.clone != leader:
                continue
            if found.share > top_share:
                top_share, self.likeliest[mutation] = found.share, self.segment.history[found.pair]
            share = fill(found.share / self.shares[mutation, leader])
            for block in range(self.n_blocks):
                at = block * OCTET
                slope = &self.segment.slopes[found.pair * self.n_blocks + block]
                fit = &self.fits[index * self.n_blocks + block]
                vaf = self.segment.expectations[found.pair * self.n_blocks + block].vaf
                add_to(&self.own_sums[mutation, 0, at], share * slope.leverage * fit.residual)
                add_to(&self.own_sums[mutation, 1, at], share * slope.leverage * fit.weight * slope.per_fraction)
                add_to(&self.own_sums[mutation, 2, at], share * slope.copies)
                add_to(&self.own_sums[mutation, 3, at], share * vaf)

    cdef int enter_segment(self, int segment) except -1 nogil:
        cdef int pair
        self.segment.enter(segment)
        self.bounds.resize(self.segment.history.size())
        self.fits.resize(self.segment.history.size() * self.n_blocks)
        self.n_trunk_pairs = self.segment.end_pair[0] if self.segment.n_trunks else 0
        self.seen.assign(self.n_trunk_pairs + OCTET, 0)
        for pair in range(self.n_trunk_pairs):
            self.seen[pair] = self.concentration * self.segment.priors[pair]
        return 0

    cdef int sum_segment(self, int start, int end, bint details) except -1 nogil:
        cdef int mutation, pair, clone
        cdef float* earlier
        self.enter_segment(self.segment_of[start])
        cdef bint twice = details and self.n_trunk_pairs and end - start > 1
        if twice:
            self.first_pass.assign(<size_t>(end - start) * self.n_trunk_pairs, 0)
            for mutation in range(start, end):
                self.log_likelihoods[mutation] = self.score_pairs(mutation)
                self.count_trunk(self.seen.data())
                self.count_trunk(&self.first_pass[<size_t>(mutation - start) * self.n_trunk_pairs])
        for mutation in range(start, end):
            if twice:
                earlier = &self.first_pass[<size_t>(mutation - start) * self.n_trunk_pairs]
                for pair in range(self.n_trunk_pairs):
                    self.seen[pair] = max(
                        self.seen[pair] - earlier[pair], self.concentration * self.segment.priors[pair]
                    )
                self.score_pairs(mutation)
            else:
                self.log_likelihoods[mutation] = self.score_pairs(mutation)
            self.count_trunk(self.seen.data())
            self.add_sums(mutation)
            if details:
                self.add_details(mutation)
        for clone in range(self.n_mixed):
            for pair in range(self.segment.first_pair[clone], self.segment.end_pair[clone]):
                self.kind_counts[1, clone, self.segment.kinds[self.segment.history[pair]]] += (
                    self.sizes[clone] * self.segment.priors[pair]
                )
            self.sizes[clone] = 0
        return 0

    cdef int check(self) except -1:
        """Shapes and indices. No value can lead to a wrong address."""
        cdef SegmentPairs table = self.segment
        cdef Py_ssize_t index, n_mutations = self.cells.shape[0], width = self.cells.shape[2]
        cdef Py_ssize_t n_segments = table.normal.shape[0], n_histories = table.kinds.shape[0]
        cdef bint in_range = table.starts.shape[0] == n_segments + 1 and table.starts[0] == 0
        require(width > 0 and width % OCTET == 0 and self.cells.shape[1] == 3, "cells in whole octets")
        widths = table.purity.shape[0], table.error_rate.shape[0], self.assayed.shape[0], table.fractions.shape[1]
        require({*widths, table.courses.shape[2]} == {width}, "one number of samples")
        rows = self.constants.shape[0], self.as_outlier.shape[0], self.labels.shape[0], self.segment_of.shape[0]
        require(set(rows) == {n_mutations}, "one value for each mutation")
        rows = table.multiplicity.shape[0], table.base_priors.shape[0], table.courses.shape[0]
        require(set(rows) == {n_histories} and table.courses.shape[1] == 5, "one row for each history")
        require(table.base_priors.shape[1] == 2, "priors for the trunk and for subclones")
        require(table.kind_priors.shape[0] == self.n_clones <= self.log_weights.shape[0], "priors for each clone")
        require(0 <= table.n_trunks <= 1 <= self.n_mixed <= self.n_clones, "a clone, and at most one trunk")
        for index in range(n_segments if in_range else 0):
            in_range &= table.starts[index] < table.starts[index + 1] <= n_histories
        for index in range(n_histories):
            in_range &= 0 <= table.kinds[index] < table.kind_priors.shape[1]
        for index in range(n_mutations):
            in_range &= 0 <= self.segment_of[index] < n_segments and self.labels[index] < self.n_mixed
        return require(in_range, "segments with histories, and kinds, segments and labels that exist")


cdef inline void add_to(float* target, Octet x) noexcept nogil:
    store_octet(target, load_octet(target) + x)


def sum_histories(mutations, table, noise, clones, float clone_margin, bint details):
    """The fields of `HistoryFit`, in order. `orchard.core.history_types` describes them and the arguments."""
    require(not any(part is None for parts in (mutations, table, noise, clones) for part in parts), "every array")
    cdef MixtureSums work = MixtureSums()
    cdef SegmentPairs pairs = SegmentPairs()
    work.segment, work.clone_margin = pairs, clone_margin
    work.cells, work.constants, work.as_outlier, work.labels = mutations
    work.segment_of, pairs.starts, pairs.normal = table[:3]
    pairs.multiplicity, pairs.kinds, pairs.base_priors, pairs.courses = table[3:]
    pairs.purity, pairs.error_rate, work.assayed, work.overdispersion, work.bias, work.concentration = noise
    pairs.fractions, pairs.kind_priors, work.log_weights, pairs.n_trunks, work.n_mixed = clones
    cdef int n_mutations = work.cells.shape[0], width = work.cells.shape[2], n_clones = pairs.fractions.shape[0]
    work.n_clones = pairs.n_clones = n_clones
    work.n_blocks = pairs.n_blocks = width // OCTET
    work.check()
    work.own.resize(work.n_blocks)
    work.clone_bounds.resize(n_clones)
    work.sizes.resize(n_clones)
    results = (
        np.empty(n_mutations),
        np.zeros((n_mutations, n_clones + 1)),
        np.zeros((2, n_clones, width), dtype=np.float32),
        np.zeros((2, n_clones, pairs.kind_priors.shape[1])),
        np.zeros(n_mutations if details else 0, dtype=np.int64),
        np.zeros((n_mutations if details else 0, 4, width), dtype=np.float32),
    )
    work.log_likelihoods, work.shares, work.sums, work.kind_counts, work.likeliest, work.own_sums = results
    cdef int start = 0, end
    with nogil:
        for end in range(1, n_mutations + 1):
            if end == n_mutations or work.segment_of[end] != work.segment_of[start]:
                work.sum_segment(start, end, details)
                start = end
    return results
