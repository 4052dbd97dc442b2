# Learns the model's levels: the noise, the weights of the shares' prior, and how common clones and exceptions are.
#
# Each has a log-normal prior, and takes Metropolis steps on the part of the score that it changes.

cdef enum Level:  # as in `orchard.core.sampler_types`
    BIAS, SCATTER, OVERDISPERSION, COPY_ERROR
    SYSTEMATIC, OUTSIDE, ABSENT, FAINT, MINOR, MAJOR
    CONCENTRATION
    MISCALLED, UNSEEN, EVENTS
    N_LEVELS

cdef int MOST_FOR_NOISE = 600  # mutations


@cython.final
cdef class Levels:
    cdef Partition partition
    cdef Likelihood likelihood
    cdef Histories histories
    cdef Moves moves
    cdef uint64_t* random
    cdef double[::1] values
    cdef const double[:, ::1] priors  # levels x (median, deviation of the log); a deviation of 0 fixes the level
    cdef vector[Octet] exposure  # clones x blocks
    cdef vector[Locus] locus
    cdef vector[Fit] biases

    cdef void apply(self) noexcept nogil:
        cdef double* values = &self.values[0]
        cdef double total = values[<int>ABSENT] + values[<int>FAINT] + values[<int>MINOR] + values[<int>MAJOR]
        cdef int index
        self.likelihood.noise = Noise(
            values[<int>BIAS] ** 2, values[<int>SCATTER] ** 2, values[<int>OVERDISPERSION], values[<int>COPY_ERROR] ** 2
        )
        self.partition.tree.shares.systematic = self.partition.tree.free_shares.systematic = values[<int>SYSTEMATIC]
        self.partition.tree.shares.absent = values[<int>ABSENT] / total
        for index in range(3):
            self.partition.tree.shares.densities[index] = (
                values[FAINT + index] / total * self.partition.tree.shares.rates[index]
            )
            self.histories.rates[1 + index] = values[MISCALLED + index]
        self.partition.tree.prior.outside_odds = log(values[<int>OUTSIDE])
        self.moves.log_concentration = log(values[<int>CONCENTRATION])

    cdef double noise_score(self) except? -1 nogil:
        """At the present fractions and biases, with the widths of the fractions that this noise would leave."""
        cdef int index, mutation, block, clone, n_blocks = self.partition.n_blocks
        cdef int stride = 1 + self.partition.n_mutations // MOST_FOR_NOISE
        cdef double total = 0
        cdef float multiplicity
        cdef Octet odds, fits, widths = fill(0)
        cdef Choice* choice
        cdef Estimate* estimate
        cdef Estimate own
        self.exposure.assign(self.partition.clones.size() * n_blocks, fill(0))
        for index in range(self.partition.n_mutations // stride):
            mutation = index * stride
            choice = &self.partition.choices[mutation]
            if choice.event or self.partition.clones[choice.clone].size < 2:
                continue
            self.likelihood.enter(mutation)
            odds, fits, estimate = fill(exp(choice.bias)), fill(0), self.partition.estimate(choice.clone)
            multiplicity = self.histories.multiplicity(choice.history)
            for block in range(n_blocks):
                self.locus[0] = self.histories.describe(choice.history, block, self.likelihood.noise.copy_error, fill(0))
                fits += self.likelihood.at_fraction(block, &self.locus[0], multiplicity, estimate[block].fraction, odds)
                self.exposure[choice.clone * n_blocks + block] += self.likelihood.contribution(
                    block, &self.locus[0], multiplicity, estimate[block].fraction, odds
                ).exposure
            total += self.likelihood.constant + octet_sum(fits)
        for clone in self.partition.active:
            for block in range(n_blocks):
                own = self.partition.estimate(clone)[block]
                widths += octet_log(fill(1) + TWO_PI * own.fraction * self.exposure[clone * n_blocks + block])
        return total - octet_sum(widths) / 2

    cdef int measure_biases(self) except -1 nogil:
        """What each mutation's reads say of its bias, beside its clone's other mutations."""
        cdef int mutation
        cdef Choice* choice
        cdef Fit fit
        self.biases.clear()
        for mutation in range(self.partition.n_mutations):
            choice = &self.partition.choices[mutation]
            if choice.event or self.partition.clones[choice.clone].size < 2:
                continue
            self.likelihood.enter(mutation)
            self.partition.add(choice, self.partition.part(mutation), -1)
            fit = self.likelihood.roughly(
                self.partition.locus(choice.history, 0), self.histories.multiplicity(choice.history), self.partition.estimate(choice.clone)
            )
            self.partition.add(choice, self.partition.part(mutation), 1)
            # The slope and the curvature of its log likelihood, and its share of the clone's degrees of freedom.
            self.biases.push_back(
                Fit(1 - 1.0 / self.partition.clones[choice.clone].size, fit.bias / fit.bias_variance, 1 / fit.bias_variance - 1 / self.likelihood.noise.bias)
            )
        return 0

    cdef double bias_score(self) noexcept nogil:
        cdef double total = 0, widening, variance = self.likelihood.noise.bias
        cdef Fit fit
        for fit in self.biases:
            widening = 1 + variance * max(fit.bias_variance, <float>0)
            total += fit.log_likelihood * (variance * fit.bias * fit.bias / widening - log(widening))
        return total / 2

    cdef double exception_score(self) noexcept nogil:
        """Of the urns, as if no two mutations had the same event."""
        cdef double total = 0, weight, regular
        cdef int segment, history
        for segment in range(self.histories.n_segments):
            weight = self.histories.segments[segment, 1]
            regular = weight * (1 - self.histories.exceptional(segment))
            total += rising(regular, self.histories.n_regular[segment])
            if self.histories.n_regular[segment] == self.histories.n_drawn[segment]:
                continue
            total += rising(regular * self.histories.rates[EVENT] * self.histories.segments[segment, 2], self.histories.n_events[segment])
            for history in range(self.histories.first_exception[segment], self.histories.starts[segment + 1]):
                total += rising(
                    regular * self.histories.rates[self.histories.kinds[history]] * self.histories.weights[history],
                    self.histories.counts[history],
                )
        return total

    cdef double score(self, int level) except? -1 nogil:
        cdef double concentration = self.values[<int>CONCENTRATION]
        cdef int n_clones = self.partition.active.size()
        self.apply()
        if level == BIAS:
            return self.bias_score()
        if level <= COPY_ERROR:
            return self.noise_score()
        if level <= MAJOR:
            return self.partition.tree.score() - n_clones * log1p(self.values[<int>OUTSIDE])
        if level == CONCENTRATION:
            return n_clones * log(concentration) - rising(concentration, self.partition.n_mutations)
        return self.exception_score()

    cdef int learn(self, int first, int last, int n_steps) except -1 nogil:
        """These levels must share a score."""
        cdef double present = self.score(first), proposed, former, before, after, step
        cdef int level
        for _ in range(n_steps):
            for level in range(first, last + 1):
                if not self.priors[level, 1]:
                    continue
                former = self.values[level]
                step = self.priors[level, 1] * standard_normal(self.random) * (1 if uniform(self.random) < 0.5 else 0.25)
                before = log(former / self.priors[level, 0]) / self.priors[level, 1]
                after = before + step / self.priors[level, 1]
                self.values[level] = former * exp(step)
                proposed = self.score(level)
                if accepts(self.random, proposed - present + (before * before - after * after) / 2):
                    present = proposed
                else:
                    self.values[level] = former
        self.apply()
        return 0

    cdef int learn_all(self) except -1 nogil:
        cdef float copy_error = self.likelihood.noise.copy_error
        self.measure_biases()
        self.partition.settle()
        self.learn(SCATTER, COPY_ERROR, 2)
        self.learn(BIAS, BIAS, 6)
        self.learn(SYSTEMATIC, MAJOR, 2)
        self.learn(CONCENTRATION, CONCENTRATION, 4)
        self.learn(MISCALLED, EVENTS, 2)
        self.partition.tree.score()
        if copy_error != self.likelihood.noise.copy_error:
            self.histories.describe_all(self.likelihood.noise.copy_error)
        return 0


cdef inline double rising(double start, int count) noexcept nogil:
    """The log of start (start + 1) ... (start + count - 1)."""
    if count < 2:
        return log(start) if count else 0
    return log_gamma(start + count) - log_gamma(start)
