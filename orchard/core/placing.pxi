# Where a clone may go: below any host, with any of the host's children as its own; or outside the tree.
#
# A place is drawn by what it changes in the evidence of the clone and its host. The change further up is then known
# from putting it there, and a Metropolis step corrects for it. With many children to adopt, the fate of all but a few
# is first drawn at random, and the weight allows for that.

cdef int ENUMERATED = 3  # children
cdef double PAIR_MOVES = 0.5  # for each clone and sweep
cdef int ADMISSIONS = 3  # in each sweep of a burn-in
cdef double HOPELESS_OVERFLOW = 20  # in log likelihood

cdef enum:
    LARGEST_GROUP = 10  # clusters that move at once


cdef cppclass Place:
    int host
    vector[int] adopted
    double offset  # the log of the sum over all places, less this one's local gain


@cython.final
cdef class Placer:
    cdef CloneTree tree
    cdef uint64_t* random
    cdef bint allows_outside
    cdef bint climbs  # takes every gain, as a burn-in must: from a very bad place the way back is too unlikely
    cdef vector[int] candidates
    cdef vector[char] is_adopted, was_adopted  # by node
    cdef vector[char] keeps_parent  # by node: no other may adopt it
    cdef vector[Belief] own, taken, left, unused
    cdef double alone  # the present node's evidence, as `own` is its belief, if it adopts nothing
    cdef double growth  # as `CloneTree.growth_prior` gives it
    cdef Place former, proposed
    cdef vector[int] group
    cdef Place former_places[LARGEST_GROUP]

    cdef int attach(self, CloneTree tree, uint64_t* random) except -1:
        self.tree, self.random = tree, random
        self.is_adopted.assign(tree.outside + 1, False)
        self.was_adopted.assign(tree.outside + 1, False)
        self.keeps_parent.assign(tree.outside + 1, False)
        self.own.resize(2 * tree.n_blocks)
        self.taken.resize(tree.n_blocks)
        self.left.resize(tree.n_blocks)
        self.unused.resize(tree.n_blocks)
        return 0

    cdef double take_out(self, int node, bint with_subtree, Place* former) except? -1 nogil:
        """Unless its subtree goes along, its children go to its parent. Returns the change in the score."""
        cdef int child
        former.host = self.tree.parent[node]
        former.adopted.clear()
        self.tree.unlink(node)
        self.tree.n_inside -= former.host != self.tree.outside
        while self.tree.first_child[node] and not with_subtree:
            child = self.tree.first_child[node]
            former.adopted.push_back(child)
            self.tree.unlink(child)
            self.tree.link(child, former.host)
        cdef double gain = -self.tree.evidence[node]
        self.tree.evidence[node] = 0
        return gain + self.tree.settle()

    cdef double put(self, int node, const Place* place) noexcept nogil:
        cdef size_t index
        for index in range(place.adopted.size()):
            self.tree.unlink(place.adopted[index])
            self.tree.link(place.adopted[index], node)
        self.tree.link(node, place.host)
        self.tree.n_inside += place.host != self.tree.outside
        self.tree.mark(node)
        return self.tree.settle()

    cdef inline double remove(self, int node, Place* former) except? -1 nogil:
        """As `take_out`, for a clone that ceases to be, so that its likeness to others goes too."""
        cdef double gain = self.tree.repulsion(node)
        return gain + self.take_out(node, False, former)

    cdef inline double insert(self, int node, const Place* place) noexcept nogil:
        """The reverse of `remove`."""
        cdef double cost = self.tree.repulsion(node)
        return self.put(node, place) - cost

    cdef double local_gain(self, int node, int host, double most_overflow) noexcept nogil:
        """With the host's children that are `is_adopted` going to the node."""
        cdef int block, n_left = 1, n_taken = 0, child = self.tree.first_child[host], n_blocks = self.tree.n_blocks
        cdef double gain = self.alone, founders = self.tree.as_founder[node]
        cdef Belief* own = self.own.data()
        cdef const Estimate* fitted
        cdef Octet excess = fill(0), systematic
        self.tree.clear(self.taken.data())
        self.tree.clear(self.left.data())
        while child:
            if self.is_adopted[child]:
                self.tree.add(self.taken.data(), self.tree.belief(child))
                n_taken += 1
            else:
                self.tree.add(self.left.data(), self.tree.belief(child))
                founders += self.tree.as_founder[child]
                n_left += 1
            child = self.tree.next_sibling[child]
        if n_taken:
            own += n_blocks
            gain = self.tree.clone_evidence(node, self.taken.data(), n_taken, own)
            if gain < self.alone - 10 * most_overflow:
                return -INFINITY
        self.tree.add(self.left.data(), own)
        if host == 0:
            gain += self.tree.root_evidence(self.left.data(), n_left, self.tree.n_inside + 1) + founders
            return gain - self.tree.evidence[0]
        for block in range(n_blocks):
            systematic = fill(self.tree.shares.systematic) * self.tree.purity[block].noisiness
            fitted = &self.tree.estimates[host * n_blocks + block]
            excess += overflow(fitted, self.left[block].mean, self.left[block].variance, systematic)
        if octet_sum(excess) > most_overflow - min(self.tree.evidence[host], 0):
            return -INFINITY
        gain += self.growth - self.tree.evidence[host]
        return gain + self.tree.clone_evidence(host, self.left.data(), n_left, self.unused.data())

    cdef double list_candidates(self, int node, int host, bint is_current, bint is_forced) except? -1 nogil:
        """List the children to enumerate and settle the others. Returns minus the log chance of that settlement."""
        cdef int child = self.tree.first_child[host], n_settled, n_adopted = 0, index
        self.candidates.clear()
        while child:
            if is_forced or self.was_adopted[child] or self.tree.may_descend(child, node):
                if not self.keeps_parent[child]:
                    self.candidates.push_back(child)
            child = self.tree.next_sibling[child]
        n_settled = self.candidates.size() - ENUMERATED
        if n_settled <= 0:
            return 0
        cdef double chance = uniform(self.random)
        for _ in range(n_settled):
            index = random_below(self.random, self.candidates.size())
            child, self.candidates[index] = self.candidates[index], self.candidates.back()
            self.candidates.pop_back()
            self.is_adopted[child] = self.was_adopted[child] if is_current else uniform(self.random) < chance
            n_adopted += self.is_adopted[child]
        return log_gamma(n_settled + 2) - log_gamma(n_adopted + 1) - log_gamma(n_settled - n_adopted + 1)

    cdef int choose(self, int node, Place* current, Place* chosen) except -1 nogil:
        """Draw a place for a detached node. `current`, unless NULL, is where it came from. Sets both offsets."""
        cdef bint adopts = not self.tree.first_child[node], is_current, is_forced
        cdef bint one_founder = self.tree.prior.founder_cost >= FORBIDDEN
        cdef int host = 0, child = self.tree.first_child[node], subset, current_subset, n_children = 0
        cdef size_t index
        cdef double total = -INFINITY, gain, odds, chosen_gain = 0, current_gain = 0
        self.tree.clear(self.taken.data())
        while child:
            self.tree.add(self.taken.data(), self.tree.belief(child))
            child, n_children = self.tree.next_sibling[child], n_children + 1
        self.alone = self.tree.clone_evidence(node, self.taken.data(), n_children, self.own.data())
        self.growth, chosen.host = self.tree.growth_prior(), 0
        chosen.adopted.clear()
        if adopts and (self.allows_outside or (current != NULL and current.host == self.tree.outside)):
            total = self.tree.clone_evidence(node, self.taken.data(), OUTSIDE, self.unused.data())
            chosen.host, chosen_gain, current_gain = self.tree.outside, total, total
        for index in range(current.adopted.size() if current != NULL else 0):
            self.was_adopted[current.adopted[index]] = True
        while True:
            is_current = current != NULL and host == current.host
            is_forced = one_founder and self.tree.parent[host] <= 0  # there may be no place that fits
            if host == 0 or is_current or is_forced or self.tree.may_descend(node, host):
                self.candidates.clear()
                odds = self.list_candidates(node, host, is_current, is_forced and host == 0) if adopts else 0
                current_subset = 0 if is_current else -1
                for index in range(self.candidates.size() if is_current else 0):
                    current_subset |= self.was_adopted[self.candidates[index]] << index
                for subset in range(1 << self.candidates.size()):
                    for index in range(self.candidates.size()):
                        self.is_adopted[self.candidates[index]] = subset >> index & 1
                    gain = self.local_gain(
                        node, host, INFINITY if is_forced or subset == current_subset else HOPELESS_OVERFLOW
                    )
                    if subset == current_subset:
                        current_gain = gain
                    if gain + odds > total - 15:
                        total = log_add(total, gain + odds)
                        if accepts(self.random, gain + odds - total):
                            chosen_gain = gain
                            self.record(host, chosen)
                child = self.tree.first_child[host]
                while child:
                    self.is_adopted[child] = self.was_adopted[child] = False
                    child = self.tree.next_sibling[child]
            host = self.tree.next_in_order(host)
            if host == 0:
                break
        chosen.offset = total - chosen_gain
        if current != NULL:
            current.offset = total - current_gain
        return 0

    cdef int record(self, int host, Place* place) except -1 nogil:
        cdef int child = self.tree.first_child[host]
        place.host = host
        place.adopted.clear()
        while child:
            if self.is_adopted[child]:
                place.adopted.push_back(child)
            child = self.tree.next_sibling[child]
        return 0

    cdef int move(self, int node, bint with_subtree) except -1 nogil:
        """One step of the walk over trees. The tree must be settled."""
        cdef double gain = self.take_out(node, with_subtree, &self.former)
        self.choose(node, &self.former, &self.proposed)
        gain += self.put(node, &self.proposed)
        if not (self.climbs and gain > 0 or accepts(self.random, gain + self.proposed.offset - self.former.offset)):
            self.take_out(node, with_subtree, &self.proposed)
            self.put(node, &self.former)
        return 0

    cdef int move_group(self) except -1 nogil:
        """All of `group` leave, and come back in the same order, so that each may take a place that another held.

        The way back has the reverse order, which must be as likely.
        """
        cdef double ratio = 0, gain = 0
        cdef int index, size = self.group.size()
        for index in range(size):
            gain += self.take_out(self.group[index], False, &self.former_places[index])
            if not self.climbs:
                self.choose(self.group[index], &self.former_places[index], &self.proposed)
                ratio -= self.former_places[index].offset
        for index in range(size):
            self.choose(self.group[index], NULL, &self.proposed)
            gain += self.put(self.group[index], &self.proposed)
            ratio += self.proposed.offset
        if accepts(self.random, gain if self.climbs else gain + ratio):
            return 0
        for index in range(size - 1, -1, -1):
            self.take_out(self.group[index], False, &self.proposed)
        for index in range(size - 1, -1, -1):
            self.put(self.group[index], &self.former_places[index])
        return 0

    cdef int admit_outsiders(self, const vector[int]& nodes) except -1 nogil:
        """Offer the clusters outside the tree the places of a few inside. Several clones may have yielded to noise."""
        cdef int rival, node = self.tree.first_child[self.tree.outside]
        self.group.clear()
        while node and self.group.size() < LARGEST_GROUP // 2:
            if uniform(self.random) < 0.8:
                self.group.push_back(node)
            node = self.tree.next_sibling[node]
        cdef int n_outsiders = self.group.size()
        for _ in range(1 + random_below(self.random, LARGEST_GROUP // 2) if n_outsiders else 0):
            rival = self.draw_rival(self.group[random_below(self.random, n_outsiders)], nodes)
            if find(self.group.begin(), self.group.end(), rival) == self.group.end():
                self.group.push_back(rival)
        return self.move_group()

    cdef int draw_rival(self, int node, const vector[int]& nodes) noexcept nogil:
        """Another node, by the share of the samples that both would need. No weight depends on the tree."""
        cdef double total = 0, weight
        cdef int other, rival = 0
        cdef size_t index
        for index in range(nodes.size()):
            other = nodes[index]
            if other != node:
                weight = self.tree.overlap(node, other) + 1e-3
                total += weight
                if not rival or uniform(self.random) * total < weight:
                    rival = other
        return rival

    cdef int sweep(self, const vector[int]& nodes) except -1 nogil:
        cdef size_t index
        cdef int node, rival
        for _ in range(<int>(PAIR_MOVES * nodes.size() + uniform(self.random)) if nodes.size() > 2 else 0):
            node = nodes[random_below(self.random, nodes.size())]
            rival = self.draw_rival(node, nodes)
            self.group.assign(2, node)
            self.group[random_below(self.random, 2)] = rival
            self.move_group()
        for _ in range(ADMISSIONS if self.climbs and nodes.size() > 2 else 0):
            self.admit_outsiders(nodes)
        for index in range(nodes.size()):
            self.move(nodes[index], False)
            if self.tree.first_child[nodes[index]]:
                self.move(nodes[index], True)
        return 0
