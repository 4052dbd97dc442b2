# Moves of whole clones: one into two, two into one, or one into itself with other histories.
#
# The mutations are dealt out one at a time, after an anchor for each new clone (Dahl 2003), and the new clones are then
# placed in turn. The product of the sums of weights, over the same for the way back, is the Metropolis ratio.

@cython.final
cdef class Regrouping:
    cdef Moves moves
    cdef Partition partition
    cdef Likelihood likelihood
    cdef Histories histories
    cdef Options options
    cdef Placer placer
    cdef uint64_t* random
    cdef bint with_exceptions
    cdef double kept_history
    cdef vector[int] members  # the anchors first
    cdef vector[Choice] proposed  # following `members`
    cdef vector[Pooled] parts, part
    cdef Place old_places[2]
    cdef Place new_places[2]
    cdef Place unused

    cdef double closeness(self, int first, int second) noexcept nogil:
        """High if their fractions are alike, or if one's are twice the other's, as another multiplicity makes them."""
        cdef Octet shared = fill(0), sum_one = fill(0), sum_other = fill(0), one, other
        cdef int block
        for block in range(self.partition.n_blocks):
            one, other = self.partition.estimate(first)[block].fraction, self.partition.estimate(second)[block].fraction
            shared, sum_one, sum_other = shared + octet_sqrt(one * other), sum_one + one, sum_other + other
        cdef double both = 2 * octet_sum(shared), low = octet_sum(sum_one) + 1e-9, high = octet_sum(sum_other) + 1e-9
        cdef double gap = 1.01 - both / (low + high), halved = 1.02 - sqrt(2) * both / (low + high + min(low, high))
        return 1 / (gap * gap) + 1 / (halved * halved)

    cdef double partner_chance(self, int clone, int partner, int left_out) noexcept nogil:
        cdef double total = 0
        cdef int other
        for other in self.partition.active:
            if other != clone and other != left_out:
                total += self.closeness(clone, other)
        return self.closeness(clone, partner) / total

    cdef int draw_partner(self, int clone) noexcept nogil:
        cdef double total = 0, weight
        cdef int other, partner = 0
        for other in self.partition.active:
            if other != clone:
                weight = self.closeness(clone, other)
                total += weight
                if not partner or uniform(self.random) * total < weight:
                    partner = other
        return partner

    cdef int gather(self, const int* clones, int n_clones) except -1 nogil:
        """In random order, but with one of each clone first."""
        cdef int mutation, clone, index
        self.members.clear()
        for mutation in range(self.partition.n_mutations):
            clone = self.partition.choices[mutation].clone
            if clone == clones[0] or clone == clones[n_clones - 1]:
                self.members.push_back(mutation)
                index = random_below(self.random, self.members.size())
                exchange(&self.members[index], &self.members[self.members.size() - 1])
        for clone in range(n_clones if n_clones > 1 else 0):
            index = clone
            while self.partition.choices[self.members[index]].clone != clones[clone]:
                index += 1
            exchange(&self.members[clone], &self.members[index])
        for index in range(self.members.size() - 1, 2, -1):
            exchange(&self.members[index], &self.members[2 + random_below(self.random, index - 1)])
        return 0

    cdef double anchor(self, int mutation, Choice* choice, const Choice* other, bint draws) except? -1 nogil:
        """The log weight of a clone's first mutation. `other` is its choice on the other side of the move."""
        cdef int segment = self.histories.segment_of[mutation]
        self.moves.weigh_founding(segment)
        if draws:
            choice[0] = self.moves.draw_founding(segment, choice.clone)
            if uniform(self.random) < self.kept_history:
                choice.history = other.history
        cdef double chance = (1 - self.kept_history) * self.moves.founding_chance(segment, choice)
        chance += self.kept_history * (choice.history == other.history and not choice.event)
        return self.moves.alone(mutation, choice) - log(chance)

    cdef double follower(
        self, int mutation, Choice* choice, const int* clones, int n_clones, bint draws
    ) except? -1 nogil:
        """The log weight of a later mutation. It keeps an event, and keeps any exception unless those are tried."""
        cdef Choice* present = &self.partition.choices[mutation]
        cdef int index, segment = self.histories.segment_of[mutation]
        cdef double chance
        self.options.clear()
        if present.event or (self.histories.kinds[present.history] != REGULAR and not self.with_exceptions):
            chance = self.partition.chance(mutation, present)
            for index in range(n_clones):
                self.options.offer(clones[index], present.history, present.event, log(chance))
            self.options.weigh()
        else:
            self.options.offer_regular(segment, clones, n_clones)
            if self.with_exceptions:
                self.options.offer_exceptions(segment, clones, n_clones, 1)
        cdef double total = self.options.total()
        if draws and self.options.n_exact:
            choice[0] = self.options.draw(total)
        return total - self.partition.guess(choice.clone, choice.history)

    cdef double deal(self, const int* clones, int n_clones, const int* old, double allowance) except? -1 nogil:
        """Fill these new clones, and return the log weight. With `old` clones, deal as in those, and draw nothing.

        Gives up, with minus infinity, once the mutations have lost more than `allowance` against their present fits.
        """
        cdef int index, mutation, n_dealt = 0, n_members = self.members.size()
        cdef double total = 0, weight
        cdef Choice choice
        cdef Choice* present
        cdef Pooled* part
        while n_dealt < n_members and allowance > 0:
            index, mutation = n_dealt, self.members[n_dealt]
            self.likelihood.enter(mutation)
            present = &self.partition.choices[mutation]
            choice = present[0]
            choice.clone = clones[min(index, n_clones - 1) if old == NULL else present.clone != old[0]]
            if index < n_clones:
                weight = self.anchor(mutation, &choice, present if old == NULL else &self.proposed[index], old == NULL)
            else:
                weight = self.follower(mutation, &choice, clones, n_clones, old == NULL)
                allowance += min(weight - self.partition.clones[choice.clone].log_size - self.moves.fits[mutation], 1)
            total += weight
            part = self.part.data() if old != NULL else &self.parts[index * self.partition.n_blocks]
            self.partition.contribute(&choice, part)
            self.partition.add(&choice, part, 1)
            self.histories.count(choice.history, choice.event != 0, 1)
            if old == NULL:
                self.proposed[index] = choice
            n_dealt += 1
        for index in range(n_dealt):
            choice = self.proposed[index] if old == NULL else self.partition.choices[self.members[index]]
            self.histories.count(choice.history, choice.event != 0, -1)
        return total if n_dealt == n_members else -INFINITY

    cdef void largest_first(self, int* clones, int n_clones) noexcept nogil:
        cdef Octet excess = fill(0)
        cdef int block
        for block in range(self.partition.n_blocks):
            excess += self.partition.estimate(clones[n_clones - 1])[block].fraction
            excess -= self.partition.estimate(clones[0])[block].fraction
        if octet_sum(excess) > 0:
            exchange(&clones[0], &clones[1])

    cdef double pair_odds(self, const int* pair, int n_merged, int left_out) noexcept nogil:
        """The log chance of proposing to merge these two with their anchors, over that of the split that undoes it."""
        cdef double first = self.partition.clones[pair[0]].size, second = self.partition.clones[pair[1]].size
        cdef double merging = self.partner_chance(pair[0], pair[1], left_out) / ((n_merged + 1) * first * second)
        return log(merging * n_merged * (first + second) * (first + second - 1))

    cdef int step(self, int n_old, int n_new, int first) except -1 nogil:
        """`first` is the clone to change, or 0 for one at random."""
        cdef int old[2]
        cdef int new[2]
        cdef int again[2]
        cdef int index, n_clones = self.partition.active.size()
        cdef double ratio = 0, allowance = INFINITY
        if n_clones < n_old or <int>self.partition.vacant.size() < RESERVED + (n_new > n_old):
            return 0
        old[0] = first if first else self.partition.active[random_below(self.random, n_clones)]
        old[1] = self.draw_partner(old[0]) if n_old == 2 else 0
        if first and n_old == 2:  # the partner gives the anchor
            exchange(&old[0], &old[1])
        if self.partition.clones[old[0]].size < n_new:
            return 0
        self.gather(old, n_old)
        self.with_exceptions = uniform(self.random) < WITH_EXCEPTIONS
        self.kept_history = KEPT_HISTORY if n_old != n_new else 1 - KEPT_HISTORY
        self.proposed.resize(self.members.size())
        self.parts.resize(self.members.size() * self.partition.n_blocks)
        if n_old == 2:
            ratio = -self.pair_odds(old, n_clones - 1, 0) - self.moves.birth_prior(n_clones - 1)
            allowance = 30 + 0.7 * self.members.size() + max(-self.moves.birth_prior(n_clones - 1), 0)
            allowance -= min(self.partition.tree.evidence[old[0]] + self.partition.tree.evidence[old[1]], 0)
        self.count_members(-1)
        for index in range(n_new):
            new[index] = self.partition.found()
        ratio += self.deal(new, n_new, NULL, allowance)
        if ratio > -INFINITY:
            if n_new == 2:
                ratio += self.pair_odds(new, n_clones, old[0]) + self.moves.birth_prior(n_clones)
            for index in range(n_old):
                again[index] = self.partition.found()
            ratio -= self.deal(again, n_old, old, INFINITY)
            for index in range(n_old):
                self.partition.dissolve(again[index])
            if self.replaces(old, n_old, new, n_new, ratio):
                self.commit(old, n_old, new)
                n_new = 0
        for index in range(n_new):
            self.partition.dissolve(new[index])
        self.count_members(1)
        return 0

    cdef void count_members(self, int change) noexcept nogil:
        cdef int mutation
        for mutation in self.members:
            self.histories.count(
                self.partition.choices[mutation].history, self.partition.choices[mutation].event != 0, change
            )

    cdef int replaces(self, int* old, int n_old, int* new, int n_new, double ratio) except -1 nogil:
        """Put the new clones in the tree in place of the old, if the Metropolis rule allows. Returns whether it did."""
        cdef int index
        self.partition.settle()
        self.largest_first(old, n_old)
        self.largest_first(new, n_new)
        for index in range(n_old - 1, -1, -1):
            ratio += self.placer.remove(old[index], &self.old_places[index])
            self.placer.choose(old[index], &self.old_places[index], &self.unused)
            ratio -= self.old_places[index].offset + self.partition.clones[old[index]].class_score
        for index in range(n_new):
            self.placer.choose(new[index], NULL, &self.new_places[index])
            ratio += self.placer.insert(new[index], &self.new_places[index])
            ratio += self.new_places[index].offset + self.partition.clones[new[index]].class_score
        if accepts(self.random, ratio):
            return True
        for index in range(n_new - 1, -1, -1):
            self.placer.take_out(new[index], False, &self.unused)
        for index in range(n_old):
            self.placer.put(old[index], &self.old_places[index])
        return False

    cdef int commit(self, const int* old, int n_old, const int* new) except -1 nogil:
        cdef int index, block, mutation, n_blocks = self.partition.n_blocks
        cdef Choice* choice
        for index in range(<int>self.members.size()):
            self.partition.choices[self.members[index]] = self.proposed[index]
            for block in range(n_blocks):
                self.partition.part(self.members[index])[block] = self.parts[index * n_blocks + block]
        for mutation in range(self.partition.n_mutations):
            choice = &self.partition.choices[mutation]
            if abs(choice.event) == old[0] or abs(choice.event) == old[n_old - 1]:
                choice.event = new[0] if choice.event > 0 else -new[0]
        for index in range(n_old):
            self.partition.dissolve(old[index])
        return 0


cdef inline void exchange(int* first, int* second) noexcept nogil:
    first[0], second[0] = second[0], first[0]
