# Learns the model's levels: the noise, the weights of the shares' prior, and how common clones and exceptions are.
#
# Each has a log-normal prior, and takes Metropolis steps on the part of the score that it changes.

cdef enum Level:  # as in `orchard.core.sampler_types`
    BIAS, SCATTER, OVERDISPERSION, COPY_ERROR
    SYSTEMATIC, MISFITS, ABSENT, FAINT, MINOR, MAJOR
    CONCENTRATION, SMALL_CLONES
    MISCALLED, UNSEEN, NOISY_SITES, EVENTS
    N_LEVELS

cdef int MOST_FOR_NOISE = 400  # mutations
cdef double USUAL_SPREAD = 0.18  # VAF x (1 - VAF)
cdef double WIDEST_TRADE = 9  # in the log ratio of two kinds of noise


cdef struct BiasEvidence:
    double slope, curvature  # of a mutation's log likelihood in its bias
    double freedom  # its share of its clone's degrees of freedom


@cython.final
cdef class Levels:
    cdef Partition partition
    cdef Likelihood likelihood
    cdef Histories histories
    cdef Moves moves
    cdef uint64_t* random
    cdef double[::1] values  # the levels, and then each sample's factor on the scatter
    cdef double sample_spread  # of the log of that factor
    cdef vector[double] by_sample, before, steps
    cdef const double[:, ::1] priors  # levels x (median, deviation of the log, upper limit)
    cdef vector[Octet] clonal_reads  # clones x blocks
    cdef vector[Locus] locus
    cdef vector[BiasEvidence] biases

    cdef void apply(self) noexcept nogil:
        cdef double* values = &self.values[0]
        cdef double total = values[<int>ABSENT] + values[<int>FAINT] + values[<int>MINOR] + values[<int>MAJOR]
        cdef int index
        cdef float scatter[OCTET]
        self.likelihood.noise = Noise(values[<int>BIAS] ** 2, values[<int>OVERDISPERSION], values[<int>COPY_ERROR] ** 2)
        for index in range(self.partition.n_blocks * OCTET):
            scatter[index % OCTET] = (values[<int>SCATTER] * values[N_LEVELS + index]) ** 2
            if index % OCTET == OCTET - 1:
                self.likelihood.scatter[index // OCTET] = load_octet(scatter)
        self.partition.tree.shares.systematic = self.partition.tree.free_shares.systematic = values[<int>SYSTEMATIC]
        self.partition.tree.shares.absent = values[<int>ABSENT] / total
        for index in range(3):
            self.partition.tree.shares.densities[index] = (
                values[FAINT + index] / total * self.partition.tree.shares.rates[index]
            )
        for index in range(N_KINDS - 1):
            self.histories.rates[1 + index] = values[MISCALLED + index]
        self.partition.tree.prior.outside_odds = log(values[<int>MISFITS])
        self.partition.small_size = values[<int>SMALL_CLONES] * self.partition.n_mutations
        self.moves.log_concentration = log(values[<int>CONCENTRATION])

    cdef double noise_score(self) except? -1 nogil:
        """At the present fractions and biases, with the widths of the fractions that this noise would leave.

        Sets `by_sample` to its parts.
        """
        cdef int index, mutation, block, clone, n_blocks = self.partition.n_blocks
        cdef int stride = 1 + self.partition.n_mutations // MOST_FOR_NOISE
        cdef double total = 0, value
        cdef float multiplicity
        cdef Octet odds, fit, reads
        cdef Choice* choice
        cdef Estimate* estimate
        self.clonal_reads.assign(self.partition.clones.size() * n_blocks, fill(0))
        self.by_sample.assign(n_blocks * OCTET, 0)
        for index in range(self.partition.n_mutations // stride):
            mutation = index * stride
            choice = &self.partition.choices[mutation]
            if choice.event or self.partition.clones[choice.clone].size < 2:
                continue
            self.likelihood.enter(mutation)
            odds, estimate = fill(exp(choice.bias)), self.partition.estimate(choice.clone)
            multiplicity = self.histories.multiplicity(choice.history)
            for block in range(n_blocks):
                self.locus[0] = self.histories.describe(
                    choice.history, block, self.likelihood.noise.copy_error, fill(0)
                )
                fit = self.likelihood.at_fraction(block, &self.locus[0], multiplicity, estimate[block].fraction, odds)
                self.credit(block, fit)
                self.clonal_reads[choice.clone * n_blocks + block] += self.likelihood.contribution(
                    block, &self.locus[0], multiplicity, estimate[block].fraction, odds
                ).clonal_reads
        for clone in self.partition.active:
            for block in range(n_blocks):
                reads = self.partition.estimate(clone)[block].fraction * self.clonal_reads[clone * n_blocks + block]
                self.credit(block, fill(-0.5) * octet_log(fill(1) + TWO_PI * reads))
        for value in self.by_sample:
            total += value
        return total

    cdef inline void credit(self, int block, Octet scores) noexcept nogil:
        cdef int lane
        for lane in range(OCTET):
            self.by_sample[block * OCTET + lane] += octet_lane(scores, lane)

    cdef int learn_samples(self) except -1 nogil:
        """One step for each sample's scatter. Given the fractions they are independent, so all are taken at once."""
        cdef double* factors = &self.values[<int>N_LEVELS]
        cdef double step, prior
        cdef size_t sample
        self.noise_score()
        self.before = self.by_sample
        self.steps.resize(self.before.size())
        for sample in range(self.before.size()):
            self.steps[sample] = 0.7 * self.sample_spread * standard_normal(self.random)
            factors[sample] *= exp(self.steps[sample])
        self.score(SCATTER)
        for sample in range(self.before.size()):
            step = self.steps[sample]
            prior = step * (step / 2 - log(factors[sample])) / self.sample_spread ** 2
            if not accepts(self.random, self.by_sample[sample] - self.before[sample] + prior):
                factors[sample] /= exp(step)
        self.apply()
        return 0

    cdef int measure_biases(self) except -1 nogil:
        """What each mutation's reads say of its bias, beside its clone's other mutations."""
        cdef int mutation
        cdef Choice* choice
        cdef Fit fit
        cdef double slope, curvature
        self.biases.clear()
        for mutation in range(self.partition.n_mutations):
            choice = &self.partition.choices[mutation]
            if choice.event or self.partition.clones[choice.clone].size < 2:
                continue
            self.likelihood.enter(mutation)
            self.partition.add(choice, self.partition.part(mutation), -1)
            fit = self.likelihood.roughly(
                self.partition.locus(choice.history, 0),
                self.histories.multiplicity(choice.history),
                self.partition.estimate(choice.clone),
            )
            self.partition.add(choice, self.partition.part(mutation), 1)
            slope, curvature = fit.bias / fit.bias_variance, 1 / fit.bias_variance - 1 / self.likelihood.noise.bias
            self.biases.push_back(
                BiasEvidence(slope, max(curvature, 0), 1 - 1.0 / self.partition.clones[choice.clone].size)
            )
        return 0

    cdef double bias_score(self) noexcept nogil:
        cdef double total = 0, widening, variance = self.likelihood.noise.bias
        cdef BiasEvidence own
        for own in self.biases:
            widening = 1 + variance * own.curvature
            total += own.freedom * (variance * own.slope * own.slope / widening - log(widening))
        return total / 2

    cdef double exception_score(self) noexcept nogil:
        """Of the urns, as if no two mutations had the same event."""
        cdef double total = 0, weight, regular, events
        cdef int segment, history
        for segment in range(self.histories.n_segments):
            weight = self.histories.segments[segment, 1]
            regular = weight * (1 - self.histories.exceptional(segment))
            total += rising(regular, self.histories.n_regular[segment])
            if self.histories.n_regular[segment] == self.histories.n_drawn[segment]:
                continue
            events = self.histories.rates[EVENT] * self.histories.segments[segment, 2]
            total += rising(regular * events, self.histories.n_events[segment])
            for history in range(self.histories.first_exception[segment], self.histories.starts[segment + 1]):
                total += rising(
                    regular * self.histories.rates[self.histories.kinds[history]] * self.histories.weights[history],
                    self.histories.counts[history],
                )
        return total

    cdef double partition_score(self) noexcept nogil:
        """Of the partition, but for the factorials of its sizes.

        The weights of all partitions of n mutations sum to n! times the coefficient of x^n in ((1 - qx) / (1 - x))^a,
        where a is the concentration, and 1 - q^size the thinning. Those coefficients follow a recurrence.
        """
        cdef double concentration = self.values[<int>CONCENTRATION], q = exp(-1 / self.partition.small_size)
        cdef double first = -concentration * expm1(-1 / self.partition.small_size), before = 1, now = first, total = 0
        cdef int clone, n
        for n in range(1, self.partition.n_mutations):
            before, now = now, (((1 + q) * n + first) * now - q * (n - 1) * before) / (n + 1)
            if now > 1e100:
                before, now, total = before / now, 1, total - log(now)
        for clone in self.partition.active:
            total += log(concentration) + self.partition.thinning(self.partition.clones[clone].size)
        return total - log(now) - log_gamma(self.partition.n_mutations + 1)

    cdef double score(self, int level) except? -1 nogil:
        cdef int n_clones = self.partition.active.size()
        self.apply()
        if level == BIAS:
            return self.bias_score()
        if level <= COPY_ERROR:
            return self.noise_score()
        if level <= MAJOR:
            return self.partition.tree.score(False) - n_clones * log1p(self.values[<int>MISFITS])
        if level <= SMALL_CLONES:
            return self.partition_score()
        return self.exception_score()

    cdef inline double log_prior(self, int level) noexcept nogil:
        cdef double deviations = log(self.values[level] / self.priors[level, 0]) / self.priors[level, 1]
        return -deviations * deviations / 2 if self.values[level] <= self.priors[level, 2] else -INFINITY

    cdef int learn(self, int first, int last, int n_steps) except -1 nogil:
        """These levels must share a score."""
        cdef double present = self.score(first), proposed, former, before, after, step
        cdef int level
        for _ in range(n_steps):
            for level in range(first, last + 1):
                if not self.priors[level, 1]:
                    continue
                former, before = self.values[level], self.log_prior(level)
                step = self.priors[level, 1] * standard_normal(self.random)
                self.values[level] = former * exp(step if uniform(self.random) < 0.5 else step / 4)
                after = self.log_prior(level)
                proposed = self.score(level) if after > -INFINITY else -INFINITY
                if accepts(self.random, proposed + after - present - before):
                    present = proposed
                else:
                    self.values[level] = former
        self.apply()
        return 0

    cdef int trade_noise(self) except -1 nogil:
        """Scatter and overdispersion fit much alike, so one step draws their ratio anew and keeps their sum."""
        cdef double scatter = self.values[<int>SCATTER], overdispersion = self.values[<int>OVERDISPERSION]
        cdef Octet scatters = fill(0), n_samples = fill(0)
        cdef int block
        for block in range(self.partition.n_blocks):
            scatters += self.partition.tree.purity[block].is_sample * self.likelihood.scatter[block]
            n_samples += self.partition.tree.purity[block].is_sample
        cdef double rate = USUAL_SPREAD * octet_sum(scatters) / octet_sum(n_samples) / (scatter * scatter)
        cdef double total = overdispersion + rate * scatter * scatter
        cdef double odds = exp(WIDEST_TRADE * (2 * uniform(self.random) - 1))
        if not exp(-WIDEST_TRADE) < overdispersion / (rate * scatter * scatter) < exp(WIDEST_TRADE):
            return 0
        cdef double before = self.score(SCATTER) + self.log_prior(SCATTER) + self.log_prior(OVERDISPERSION)
        self.values[<int>OVERDISPERSION] = total * odds / (1 + odds)
        self.values[<int>SCATTER] = sqrt(total / (1 + odds) / rate)
        cdef double prior = self.log_prior(SCATTER) + self.log_prior(OVERDISPERSION)
        if not accepts(self.random, self.score(SCATTER) + prior - before):
            self.values[<int>SCATTER], self.values[<int>OVERDISPERSION] = scatter, overdispersion
        self.apply()
        return 0

    cdef int learn_all(self) except -1 nogil:
        cdef float copy_error = self.likelihood.noise.copy_error
        cdef int clone
        self.measure_biases()
        self.partition.settle()
        self.learn_samples()
        self.learn(SCATTER, COPY_ERROR, 3 if self.moves.placer.climbs else 1)
        if self.priors[<int>SCATTER, 1] and self.priors[<int>OVERDISPERSION, 1]:
            self.trade_noise()
        self.learn(BIAS, BIAS, 6)
        self.learn(SYSTEMATIC, MAJOR, 2)
        self.learn(CONCENTRATION, SMALL_CLONES, 4)
        self.learn(MISCALLED, EVENTS, 2)
        for clone in self.partition.active:
            self.partition.update(clone)
        self.partition.settle()
        self.partition.tree.score(False)
        if copy_error != self.likelihood.noise.copy_error:
            self.histories.describe_all(self.likelihood.noise.copy_error)
        return 0


cdef inline double rising(double start, int count) noexcept nogil:
    """The log of start (start + 1) ... (start + count - 1)."""
    if count < 2:
        return log(start) if count else 0
    return log_gamma(start + count) - log_gamma(start)
