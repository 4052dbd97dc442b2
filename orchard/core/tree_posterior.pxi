# A Metropolis walk over clone trees, with each tree's fractions integrated out.
#
# A clone's fraction is measured as f with variance s, and is its children's sum plus its own share u. A sample holds
# only some of the clones, so u is 0 with weight 1, and anything above 0 with density `slab_odds`. Going up the tree,
# the posterior of each fraction is replaced by the normal distribution with the same mean and variance. The product of
# the normalising constants is the tree's marginal likelihood. Node 0 is the root, and each of its children but one
# costs `founder_cost`.
#
# A tree's prior is the product of its subtrees' sizes to the power of -`depth_cost`: 0 makes all trees equally
# likely, and 1 is the chance of the tree if each new clone picks its parent at random.

cdef float PLAUSIBLE = 5  # standard deviations by which a clone may exceed a parent that is proposed for it
cdef float INVERSE_ROOT_TWO_PI = 0.39894228


cdef struct Belief:
    Octet mean, variance


@cython.final
cdef class TreeWalk:
    cdef const float[:, ::1] fractions, variances  # nodes x samples; a variance is 0 beyond the last sample
    cdef float slab_odds, founder_cost, depth_cost
    cdef int n_nodes, n_blocks
    cdef uint64_t random
    cdef vector[int] parent, old_parent
    cdef vector[int] first_child, next_sibling
    cdef vector[Belief] beliefs, old_beliefs  # nodes x blocks; the old ones follow `changed`
    cdef vector[float] evidence, old_evidence  # by node, and following `changed`
    cdef vector[float] present  # by node: the expected number of samples in which its own share is above 0
    cdef vector[int] subtree_size, old_subtree_size
    cdef vector[int] changed
    cdef vector[char] stale
    cdef vector[vector[int]] hosts  # by node: those that are frequent enough to be its parent
    cdef vector[char] is_host  # nodes x nodes

    cdef int find_hosts(self) except -1 nogil:
        cdef int node, other, sample
        cdef float excess
        cdef bint fits
        self.hosts.resize(self.n_nodes)
        self.is_host.assign(self.n_nodes * self.n_nodes, False)
        for node in range(1, self.n_nodes):
            for other in range(self.n_nodes):
                fits = other != node
                for sample in range(self.fractions.shape[1] if other and other != self.parent[node] else 0):
                    excess = self.fractions[node, sample] - self.fractions[other, sample]
                    if excess > 0 and excess * excess > PLAUSIBLE * PLAUSIBLE * (
                        self.variances[node, sample] + self.variances[other, sample]
                    ):
                        fits = False
                        break
                if fits:
                    self.hosts[node].push_back(other)
                    self.is_host[node * self.n_nodes + other] = True
        return 0

    cdef void link_children(self) noexcept nogil:
        cdef int node
        for node in range(self.n_nodes):
            self.first_child[node] = -1
        for node in range(self.n_nodes - 1, 0, -1):
            self.next_sibling[node] = self.first_child[self.parent[node]]
            self.first_child[self.parent[node]] = node

    cdef void combine(self, int node) noexcept nogil:
        """Set the node's belief and evidence from its children's beliefs."""
        cdef Octet zero = fill(0), one = fill(1), odds = fill(self.slab_odds), evidence = fill(0), present = fill(0)
        cdef Octet f, s, below, spread, per_deviation, z, size, mills
        cdef Octet density, spike, slab, share, hazard, first, second
        cdef int block, child = self.first_child[node], n_children = 0
        self.subtree_size[node] = 1
        while child >= 0:
            self.subtree_size[node] += self.subtree_size[child]
            child, n_children = self.next_sibling[child], n_children + 1
        for block in range(self.n_blocks):
            f, s = load_octet(&self.fractions[node, block * OCTET]), load_octet(&self.variances[node, block * OCTET])
            below, spread = zero, s + fill(1e-12)
            child = self.first_child[node]
            while child >= 0:
                below += self.beliefs[child * self.n_blocks + block].mean
                spread += self.beliefs[child * self.n_blocks + block].variance
                child = self.next_sibling[child]
            per_deviation = one / octet_sqrt(spread)
            z = (f - below) * per_deviation
            size = at_least(z, -z)
            # Boyd's bound on the Mills ratio.
            mills = fill(3.1415927) / (fill(2.1415927) * size + octet_sqrt(size * size + fill(6.2831853)))
            # Below zero the factor exp(-z^2 / 2) is common to both terms, and is kept apart.
            density = fill(INVERSE_ROOT_TWO_PI) * if_above(z, zero, octet_decay(fill(0.5) * z * z), one)
            slab = if_above(z, zero, one - density * mills, density * mills)
            hazard = density / slab
            spike, slab = density * per_deviation, odds * slab
            share = slab / (spike + slab)
            evidence += if_above(s, zero, octet_log(spike + slab) - if_above(z, zero, zero, fill(0.5) * z * z), zero)
            present += if_above(s, zero, share, zero)
            # The moments of the own share, in deviations.
            first = share * (z + hazard)
            second = at_least(share + z * first - first * first, zero)
            self.beliefs[node * self.n_blocks + block] = Belief(
                f + s * per_deviation * (first - z), s * at_least(one - s / spread * (one - second), zero)
            )
        self.evidence[node] = octet_sum(evidence) - (self.founder_cost * (n_children - 1) if node == 0 else 0)
        if self.depth_cost > 0 and node:
            self.evidence[node] -= self.depth_cost * log(self.subtree_size[node])
        self.present[node] = octet_sum(present)

    cdef inline void mark(self, int node) noexcept nogil:
        while not self.stale[node]:
            self.stale[node] = True
            node = self.parent[node]

    cdef double refresh(self) except? -1 nogil:
        """Combine the stale nodes, children first, and return the change in the log marginal likelihood."""
        cdef size_t index = 0
        cdef int node, block
        cdef double gain = 0
        self.changed.assign(1, 0)
        while index < self.changed.size():
            node = self.first_child[self.changed[index]]
            while node >= 0:
                if self.stale[node]:
                    self.changed.push_back(node)
                node = self.next_sibling[node]
            index += 1
        while index > 0:
            index -= 1
            node = self.changed[index]
            self.stale[node], self.old_evidence[index] = False, self.evidence[node]
            self.old_subtree_size[index] = self.subtree_size[node]
            for block in range(self.n_blocks):
                self.old_beliefs[index * self.n_blocks + block] = self.beliefs[node * self.n_blocks + block]
            self.combine(node)
            gain += self.evidence[node] - self.old_evidence[index]
        return gain

    cdef double refresh_all(self) except? -1 nogil:
        self.link_children()
        self.stale.assign(self.n_nodes, True)
        self.evidence.assign(self.n_nodes, 0)
        return self.refresh()

    cdef void undo(self) noexcept nogil:
        cdef size_t index
        cdef int node, block
        for index in range(self.changed.size()):
            node = self.changed[index]
            self.evidence[node], self.subtree_size[node] = self.old_evidence[index], self.old_subtree_size[index]
            for block in range(self.n_blocks):
                self.beliefs[node * self.n_blocks + block] = self.old_beliefs[index * self.n_blocks + block]
        self.parent.swap(self.old_parent)

    cdef inline int below(self, size_t count) noexcept nogil:
        return <int>(uniform(&self.random) * count)

    cdef inline bint descends(self, int node, int ancestor) noexcept nogil:
        while node != 0 and node != ancestor:
            node = self.parent[node]
        return node == ancestor

    cdef double propose(self) noexcept nogil:
        """Change `parent`. Return the log ratio of the way back to the way there, or minus infinity for no move."""
        cdef int other, node = 1 + self.below(self.n_nodes - 1), former = self.parent[node], choices = 0
        cdef int host = self.hosts[node][self.below(self.hosts[node].size())]
        cdef double kind = uniform(&self.random)
        if kind < 0.3:  # the node moves with its subtree
            if host == former or self.descends(host, node):
                return -INFINITY
            self.parent[node] = host
        elif kind < 0.45:  # two nodes change places
            if host == 0 or not self.is_host[host * self.n_nodes + node]:
                return -INFINITY
            self.parent[node], self.parent[host] = self.parent[host], self.parent[node]
            for other in range(1, self.n_nodes):
                if self.parent[other] == node or self.parent[other] == host:
                    self.parent[other] = node + host - self.parent[other]
        else:  # the node leaves its children to its parent, and takes some of its new parent's
            for other in range(1, self.n_nodes):
                if self.parent[other] == node:
                    self.parent[other] = former
                if other != node and self.is_host[other * self.n_nodes + node]:
                    choices -= self.parent[other] == former
                    if self.parent[other] == host:
                        choices += 1
                        if uniform(&self.random) < 0.5:
                            self.parent[other] = node
            self.parent[node] = host
        return choices * 0.6931472

    cdef double step(self, double temperature) except? -1 nogil:
        """Try one move, and return what it gained."""
        self.old_parent = self.parent
        cdef double log_ratio = self.propose(), gain
        cdef int node
        cdef bint moved = False
        if log_ratio == -INFINITY:
            return 0
        for node in range(1, self.n_nodes):
            if self.parent[node] != self.old_parent[node]:
                moved = True
                self.mark(self.parent[node])
                self.mark(self.old_parent[node])
        if not moved:
            return 0
        self.link_children()
        gain = self.refresh()
        if gain > temperature * (log(uniform(&self.random)) - log_ratio):
            return gain
        self.undo()
        return 0


def walk_trees(
    fractions,
    variances,
    const int64_t[::1] parents,
    *,
    float slab_odds,
    float founder_cost,
    float depth_cost,
    const double[::1] temperatures,
    long moves,
    uint64_t seed,
    Control control not None,
):
    """Make `moves` proposals at each temperature in turn, from this tree. Arrays over nodes have the root first.

    After each temperature: the parent vector, its log marginal likelihood, and the number of own shares above 0.
    """
    cdef TreeWalk walk = TreeWalk()
    walk.fractions, walk.variances, walk.slab_odds, walk.founder_cost = fractions, variances, slab_odds, founder_cost
    cdef int node, n_nodes = parents.shape[0] + 1, n_stages = temperatures.shape[0]
    check_parents(parents, n_nodes - 1)
    require(fractions is not None and variances is not None and temperatures is not None, "every array")
    require(fractions.shape == variances.shape and len(fractions) == n_nodes < 2**15, "fractions for each node")
    require(fractions.shape[1] > 0 and fractions.shape[1] % OCTET == 0, "samples in whole octets")
    walk.n_nodes, walk.n_blocks, walk.random = n_nodes, walk.fractions.shape[1] // OCTET, seed
    walk.parent = [0] + np.asarray(parents).tolist()
    walk.first_child.resize(n_nodes)
    walk.next_sibling.resize(n_nodes)
    walk.beliefs.resize(n_nodes * walk.n_blocks)
    walk.old_beliefs.resize(n_nodes * walk.n_blocks)
    walk.old_evidence.resize(n_nodes)
    walk.depth_cost = depth_cost
    walk.subtree_size.resize(n_nodes)
    walk.old_subtree_size.resize(n_nodes)
    walk.present.resize(n_nodes)
    results = np.zeros((n_stages, n_nodes - 1), dtype=np.int64), np.zeros(n_stages), np.zeros(n_stages)
    cdef int64_t[:, ::1] trees = results[0]
    cdef double[::1] log_likelihoods = results[1], present = results[2]
    cdef Py_ssize_t stage
    cdef long _move
    with nogil:
        walk.find_hosts()
        walk.refresh_all()
        for stage in range(n_stages):
            for _move in range(moves if n_nodes > 2 else 0):
                if control.signals.stopped:
                    break
                walk.step(temperatures[stage])
            log_likelihoods[stage] = walk.refresh_all()
            for node in range(n_nodes):
                present[stage] += walk.present[node]
                if node:
                    trees[stage, node - 1] = walk.parent[node]
    return results
