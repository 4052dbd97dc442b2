# Which mutation is in which clone, with which history, and each clone's pooled reads.
#
# The tree has its own copy of each clone's estimates, which `settle` brings up to date.

cdef float LEAST_EVENT_VARIANCE = 0.04 ** 2  # relative, of the fraction of a clone that lost or gained a copy
cdef float SHARED_BIAS = 0.5  # of the biases' variance: how far off all of such a clone's mutations may be together


cdef struct Choice:
    int clone  # 0 for none
    int history
    int event  # the clone that gained a copy, or minus the one that lost one; 0 for none
    float bias


cdef struct Clone:
    Octet log_classes  # the summed log priors of its histories, under each class
    Octet classes  # the classes' posterior
    double class_score  # as it was last settled, and as a subclone
    float narrowing  # about what one more mutation costs by narrowing the fractions
    float log_size
    float highest  # of its fractions
    int size
    bint is_changed


@cython.final
cdef class Partition:
    cdef Likelihood likelihood
    cdef Histories histories
    cdef CloneTree tree
    cdef int n_mutations, n_blocks
    cdef vector[Octet] class_priors  # of a founder and of a subclone; an object is not aligned enough to hold them
    cdef double largest_outside  # in mutations
    cdef double lineage_cost, cluster_cost
    cdef double small_size  # clones of fewer mutations than about this are rarer than the restaurant makes them
    cdef vector[Choice] choices
    cdef vector[Pooled] parts  # mutations x blocks
    cdef vector[Clone] clones
    cdef vector[Pooled] pooled  # clones x blocks, as are the estimates
    cdef vector[Estimate] estimates
    cdef vector[Bounds] bounds
    cdef vector[int] active, vacant, changed
    cdef vector[Locus] event_locus

    cdef int allocate(self, int n_mutations, int capacity) except -1:
        cdef int clone
        self.n_mutations, self.n_blocks = n_mutations, self.tree.n_blocks
        self.choices.resize(n_mutations)
        self.parts.resize(n_mutations * self.n_blocks)
        self.clones.resize(capacity + 1)
        self.pooled.resize((capacity + 1) * self.n_blocks)
        self.estimates.resize((capacity + 1) * self.n_blocks)
        self.bounds.resize((capacity + 1) * self.n_blocks)
        self.event_locus.resize(self.n_blocks)
        self.active.reserve(capacity)
        self.changed.reserve(capacity)
        for clone in range(capacity, 0, -1):
            self.vacant.push_back(clone)
        return 0

    cdef int found(self) except -1 nogil:
        """A new clone without mutations, which is not yet in the tree."""
        cdef int clone = self.vacant.back()
        self.vacant.pop_back()
        self.active.push_back(clone)
        self.empty(clone)
        return clone

    cdef void empty(self, int clone) noexcept nogil:
        cdef int block
        self.clones[clone].log_classes, self.clones[clone].size = fill(0), 0
        for block in range(self.n_blocks):
            self.pooled[clone * self.n_blocks + block] = Pooled(fill(0), fill(0), fill(0))

    cdef int dissolve(self, int clone) except -1 nogil:
        """It must be out of the tree."""
        self.active.erase(find(self.active.begin(), self.active.end(), clone))
        self.vacant.push_back(clone)
        self.clones[clone].size = 0
        return 0

    cdef inline Estimate* estimate(self, int clone) noexcept nogil:
        return &self.estimates[clone * self.n_blocks]

    cdef inline Pooled* part(self, int mutation) noexcept nogil:
        return &self.parts[mutation * self.n_blocks]

    cdef inline float relative_variance(self, int clone) noexcept nogil:
        """Of a clone's fractions. Its mutations may share much of their biases, as on a genome of several copies."""
        return LEAST_EVENT_VARIANCE + self.likelihood.noise.bias * (SHARED_BIAS + 1.0 / max(self.clones[clone].size, 1))

    cdef inline const Locus* locus(self, int history, int event) noexcept nogil:
        """An event's is good until the next call."""
        if not event:
            return &self.histories.loci[history * self.n_blocks]
        cdef float sign = 1 if event > 0 else -1, copy_error = self.likelihood.noise.copy_error
        self.histories.describe_event(
            history, self.estimate(abs(event)), self.relative_variance(abs(event)), sign, copy_error,
            self.event_locus.data(),
        )
        return self.event_locus.data()

    cdef void contribute(self, const Choice* choice, Pooled* part) noexcept nogil:
        """What the present mutation would add to a clone that it is not in."""
        cdef Estimate* clone = self.estimate(choice.clone) if self.clones[choice.clone].size else NULL
        cdef const Locus* locus = self.locus(choice.history, choice.event)
        self.likelihood.pool(locus, self.histories.multiplicity(choice.history), clone, choice.bias, part)

    cdef int add(self, const Choice* choice, const Pooled* part, int sign) except -1 nogil:
        """To the clone alone; the urn is the caller's affair."""
        cdef Clone* clone = &self.clones[choice.clone]
        cdef Pooled* pooled = &self.pooled[choice.clone * self.n_blocks]
        cdef Octet factor = fill(sign)
        cdef int block
        clone.size += sign
        clone.log_classes += factor * self.histories.log_factors[choice.history]
        for block in range(self.n_blocks):
            pooled[block].count += factor * part[block].count
            pooled[block].clonal_reads += factor * part[block].clonal_reads
            pooled[block].errors += factor * part[block].errors
        if not clone.size:
            self.empty(choice.clone)  # of rounding errors too
        return self.update(choice.clone)

    cdef int update(self, int index) except -1 nogil:
        cdef Clone* clone = &self.clones[index]
        cdef Pooled* pooled = &self.pooled[index * self.n_blocks]
        cdef Octet present = fill(0), highest = fill(0), prior = self.class_priors[1], reach
        cdef Estimate own
        cdef int block
        for block in range(self.n_blocks):
            own = self.estimates[index * self.n_blocks + block] = estimate_of(&pooled[block])
            reach = fill(SCREEN - 1) * octet_sqrt((own.fraction + own.background + own.ccf_per_read) * own.ccf_per_read)
            self.bounds[index * self.n_blocks + block] = Bounds(own.fraction - reach, own.fraction + reach)
            highest = at_least(highest, own.fraction)
            present += at_most(at_least(fill(0.3) * pooled[block].count, fill(0)), fill(1))
        if self.tree.parent[index] == 0:
            prior = self.class_priors[0]
        elif self.tree.parent[index] == DETACHED:
            prior += self.class_priors[0]
        prior *= octet_decay(fill(octet_max(clone.log_classes)) - clone.log_classes)
        clone.classes = prior / fill(octet_sum(prior))
        clone.narrowing = octet_sum(present) / (2 * clone.size + 1)
        clone.highest = octet_max(highest)
        clone.log_size = scalar_log(clone.size)
        if not clone.is_changed:
            clone.is_changed = True
            self.changed.push_back(index)
        return 0

    cdef inline int join(self, int mutation, int sign) except -1 nogil:
        """Enter the mutation's choice and its part in its clone and its urn; with a sign of -1, withdraw them."""
        cdef Choice* choice = &self.choices[mutation]
        self.histories.count(choice.history, choice.event != 0, sign)
        return self.add(choice, self.part(mutation), sign)

    cdef inline float guess(self, int clone, int history) noexcept nogil:
        """About what `settle` will say to one more mutation, so that moves can be proposed without the tree."""
        cdef float prior = octet_sum(self.clones[clone].classes * self.histories.factors[history])
        return scalar_log(prior) - self.clones[clone].narrowing

    cdef inline double thinning(self, int size) noexcept nogil:
        """The log of the factor on the restaurant's weight for a clone of this size."""
        cdef double kept = -expm1(-max(size, 1) / self.small_size) if size < 12 * self.small_size else 1
        return scalar_log(kept) - self.cluster_cost

    cdef inline double outside_cost(self, int clone) noexcept nogil:
        """Noise is in every sample, and fills none as a clone that swept it does.

        Above a CCF of 1, wrong histories are likelier. What is near 1 in every sample is the trunk, which clones
        above it must not push out.
        """
        cdef Octet unlike = fill(0), below_trunk = fill(0), fraction, rest
        cdef int block
        if self.clones[clone].size > self.largest_outside:
            return FORBIDDEN
        for block in range(self.n_blocks):
            fraction = self.estimate(clone)[block].fraction
            rest = fill(10) * at_least(fill(1) - fraction, fill(0))
            unlike += self.tree.purity[block].is_sample * (octet_decay(fill(50) * fraction) + octet_decay(rest * rest))
            unlike += fill(20) * at_least(self.bounds[clone * self.n_blocks + block].low - fill(1), fill(0))
            below_trunk += self.tree.purity[block].is_sample * at_least(fill(0.9) - fraction, fill(0))
        cdef float as_trunk = 20 * expf(-10 * octet_sum(below_trunk))
        return self.lineage_cost * self.clones[clone].size * (octet_sum(unlike) + as_trunk)

    cdef double settle(self) noexcept nogil:
        """The change since the last call in the score of the tree, and of the classes of the clones in it."""
        cdef double gain = 0, score
        cdef float highest, subclone
        cdef Octet relative
        cdef Clone* clone
        cdef int index
        for index in self.changed:
            clone = &self.clones[index]
            clone.is_changed, highest = False, octet_max(clone.log_classes)
            relative = octet_decay(fill(highest) - clone.log_classes)
            subclone = scalar_log(octet_sum(relative * self.class_priors[1]))
            score = <double>highest + subclone + self.thinning(clone.size)
            if self.tree.parent[index] != DETACHED:
                gain += score - clone.class_score
            clone.class_score = score
            self.tree.as_founder[index] = scalar_log(octet_sum(relative * self.class_priors[0])) - subclone
            self.tree.as_outsider[index] = -self.outside_cost(index)
            gain += self.tree.measure(index, self.estimate(index), clone.size)
        self.changed.clear()
        return gain + self.tree.settle()

    cdef int events_like(self, int mutation, int event) noexcept nogil:
        """Among the other mutations of its segment, which are next to it."""
        cdef int other, step, count = 0, segment = self.histories.segment_of[mutation]
        if not self.histories.n_events[segment] or self.histories.segments[segment, 1] > self.n_mutations + 100:
            return 0
        for step in range(-1, 2, 2):
            other = mutation + step
            while 0 <= other < self.n_mutations and self.histories.segment_of[other] == segment:
                count += self.choices[other].event == event
                other += step
        return count

    cdef double event_chance(self, int mutation, int event) noexcept nogil:
        cdef int segment = self.histories.segment_of[mutation]
        cdef float sign = 1 if event > 0 else -1
        cdef double odds = self.histories.event_odds(
            segment, self.estimate(abs(event)), sign, self.likelihood.noise.copy_error, self.tree.purity.data()
        )
        odds *= self.histories.rates[EVENT] * self.histories.segments[segment, 2] / max(<int>self.active.size(), 4)
        # The history's own prior is applied too, but given an event it only has to tell the steady ones apart.
        cdef double steady = max(self.histories.steady_priors[segment], 0.1)
        return self.histories.exception_chance(segment, odds, self.events_like(mutation, event)) / steady

    cdef inline double chance(self, int mutation, const Choice* choice) noexcept nogil:
        return self.event_chance(mutation, choice.event) if choice.event else self.histories.chance(choice.history)
