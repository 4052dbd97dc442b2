# A tree of clones under edit, with its log prior and the evidence of every node kept up to date.
#
# Node 0 stands for the normal cells, and its children are the founders. The last node holds the clusters that are
# outside the tree: these have no children, and any fractions. Among trees of one size and number of founders, each is
# as likely as the others.

cdef int DETACHED = -1
cdef int OUTSIDE = -1


cdef struct TreePrior:
    double founder_cost  # of each founder but the first
    double unrelated  # the chance that the clones are unrelated, as in blood
    double unrelated_odds  # on each further founder then
    float collision_cost  # of each sample that holds several founders
    double wrong_purity
    double low_purity_cost  # more, where the founders exceed the given purity
    double outside_odds  # log odds of a cluster being outside the tree
    float spread_odds  # the factor on the odds of an own share in clones that are widespread, and divisor in rare ones
    float rare_clones, common_clones  # the chances of those two kinds
    float twin_exclusion
    double twin_cost  # of two clusters that are just alike, for each mutation of the smaller
    float resolution  # the relative difference below which they count as alike
    float faintest  # and the difference in their shares of all cells, however small those are


@cython.final
cdef class CloneTree:
    cdef int n_blocks, outside, n_inside
    cdef SharePrior shares, free_shares
    cdef TreePrior prior
    cdef vector[Purity] purity
    cdef vector[int] parent, first_child, next_sibling
    cdef vector[Estimate] estimates  # nodes x blocks, as are the next two
    cdef vector[Bounds] bounds
    cdef vector[Belief] beliefs
    cdef vector[double] evidence
    cdef vector[double] as_founder, as_outsider  # what a node's mutations add to its evidence in those places
    cdef vector[float] sizes  # in mutations
    cdef vector[char] stale
    cdef vector[Belief] below

    cdef int allocate(self, int capacity, int n_blocks) except -1:
        """Clones may have the numbers 1 to `capacity`."""
        cdef size_t n_nodes = capacity + 2
        self.n_blocks, self.outside = n_blocks, capacity + 1
        self.parent.assign(n_nodes, DETACHED)
        self.first_child.assign(n_nodes, 0)  # no child is node 0
        self.next_sibling.assign(n_nodes, 0)
        self.estimates.resize(n_nodes * n_blocks)
        self.bounds.resize(n_nodes * n_blocks)
        self.beliefs.resize(n_nodes * n_blocks)
        self.evidence.assign(n_nodes, 0)
        self.as_founder.assign(n_nodes, 0)
        self.as_outsider.assign(n_nodes, 0)
        self.sizes.assign(n_nodes, 0)
        self.stale.assign(n_nodes, False)
        self.below.resize(n_blocks)
        self.stale[0] = True
        return 0

    cdef double measure(self, int node, const Estimate* own, int size) noexcept nogil:
        """Returns the change in the score that `settle` leaves out, which is by its likeness to others."""
        cdef double before = self.repulsion(node) if self.parent[node] != DETACHED else 0
        cdef int block, at = node * self.n_blocks
        cdef Octet reach
        self.sizes[node] = size
        for block in range(self.n_blocks):
            reach = fill(REACH) * octet_sqrt(sampling_variance(&own[block]))
            self.estimates[at + block] = own[block]
            self.bounds[at + block] = Bounds(
                own[block].fraction - reach, own[block].fraction * fill(1 + RELATIVE_REACH) + reach
            )
        self.mark(node)
        return before - self.repulsion(node) if self.parent[node] != DETACHED else 0

    cdef inline bint may_descend(self, int node, int ancestor) noexcept nogil:
        cdef int block
        cdef const Bounds* own = &self.bounds[node * self.n_blocks]
        cdef const Bounds* other = &self.bounds[ancestor * self.n_blocks]
        for block in range(self.n_blocks):
            if any_positive(own[block].low - other[block].high):
                return False
        return True

    cdef inline bint descends(self, int node, int ancestor) noexcept nogil:
        node = self.parent[node]
        while node != DETACHED and node != ancestor:
            node = self.parent[node]
        return node == ancestor

    cdef inline int next_in_order(self, int node) noexcept nogil:
        """Depth first from node 0, to which it returns in the end."""
        if self.first_child[node]:
            return self.first_child[node]
        while node and not self.next_sibling[node]:
            node = self.parent[node]
        return self.next_sibling[node]

    cdef inline void mark(self, int node) noexcept nogil:
        while node != DETACHED:
            self.stale[node] = True
            node = self.parent[node]

    cdef void link(self, int node, int host) noexcept nogil:
        self.parent[node], self.next_sibling[node] = host, self.first_child[host]
        self.first_child[host] = node
        self.mark(host)

    cdef void unlink(self, int node) noexcept nogil:
        cdef int* link = &self.first_child[self.parent[node]]
        while link[0] != node:
            link = &self.next_sibling[link[0]]
        link[0] = self.next_sibling[node]
        self.mark(self.parent[node])
        self.parent[node], self.next_sibling[node] = DETACHED, 0

    cdef inline void clear(self, Belief* total) noexcept nogil:
        cdef int block
        for block in range(self.n_blocks):
            total[block] = Belief(fill(0), fill(0), fill(0), fill(0), fill(0))

    cdef inline void add(self, Belief* total, const Belief* part) noexcept nogil:
        cdef int block
        for block in range(self.n_blocks):
            total[block].mean += part[block].mean
            total[block].variance += part[block].variance
            total[block].least += part[block].least
            total[block].floor += part[block].floor
            total[block].largest = at_least(total[block].largest, part[block].largest)

    cdef inline Belief* belief(self, int node) noexcept nogil:
        return &self.beliefs[node * self.n_blocks]

    cdef double clone_evidence(self, int node, const Belief* below, int n_children, Belief* result) noexcept nogil:
        """`n_children` is OUTSIDE for a cluster outside the tree."""
        cdef const SharePrior* prior = &self.free_shares if n_children == OUTSIDE else &self.shares
        cdef const Estimate* own = &self.estimates[node * self.n_blocks]
        cdef Octet total = fill(0), rare = fill(0), common = fill(0), nowhere = fill(1), present, is_sample
        cdef float odds = self.prior.spread_odds, absent = prior.absent
        cdef float per_rare = 1 / (absent + (1 - absent) / odds), per_common = 1 / (absent + (1 - absent) * odds)
        cdef int block
        for block in range(self.n_blocks):
            is_sample = self.purity[block].is_sample
            total += is_sample * integrate_share(
                &own[block], below[block], prior, self.purity[block].noisiness, &result[block], &present
            )
            rare += is_sample * octet_log(fill(per_rare) * (fill(1) + present * fill(1 / odds - 1)))
            common += is_sample * octet_log(fill(per_common) * (fill(1) + present * fill(odds - 1)))
            nowhere *= fill(1) - is_sample * present
        if n_children == 1:  # without a share of its own in any sample, it would be the same clone as its child
            total += fill(scalar_log(1 - self.prior.twin_exclusion * octet_product(nowhere)) / OCTET)
        if n_children == OUTSIDE:
            return octet_sum(total) + self.prior.outside_odds + self.as_outsider[node]
        # Some clones are in few samples, as an ancestor that died out is, and some in nearly all.
        cdef float few = octet_sum(rare), many = octet_sum(common), best = max(few, many, <float>0)
        cdef float rare_chance = self.prior.rare_clones, common_chance = self.prior.common_clones
        cdef float usual = 1 - rare_chance - common_chance
        return octet_sum(total) + best + logf(
            rare_chance * expf(few - best) + common_chance * expf(many - best) + usual * expf(-best)
        )

    cdef float likeness(self, int first, int second) noexcept nogil:
        """From 0 to 1: a bell curve in the two clusters' differences, averaged over their errors."""
        cdef const Estimate* one = &self.estimates[first * self.n_blocks]
        cdef const Estimate* other = &self.estimates[second * self.n_blocks]
        cdef Octet gap, width, faintest, variance, widening = fill(1)
        cdef float distance = 0
        cdef int block
        for block in range(self.n_blocks):
            gap = one[block].fraction - other[block].fraction
            width = self.purity[block].noisiness * fill(self.prior.resolution / 2) * (
                one[block].fraction + other[block].fraction
            )
            faintest = fill(self.prior.faintest) * self.purity[block].ceiling
            width = width * width + faintest * faintest
            variance = one[block].fraction * one[block].ccf_per_read + other[block].fraction * other[block].ccf_per_read
            distance += octet_sum(gap * gap / (width + variance))
            if distance > 16:
                return 0
            widening = at_most(widening * (fill(1) + variance / width), fill(1e9))
        return exp(-(distance + octet_sum(octet_log(widening))) / 2)

    cdef float overlap(self, int first, int second) noexcept nogil:
        """From 0 to 1: the squared ratio of the fractions that two clusters have in common to the higher ones."""
        cdef Octet common = fill(0), higher = fill(1e-6), one, other
        cdef int block
        for block in range(self.n_blocks):
            one = self.estimates[first * self.n_blocks + block].fraction
            other = self.estimates[second * self.n_blocks + block].fraction
            common, higher = common + at_most(one, other), higher + at_least(one, other)
        return (octet_sum(common) / octet_sum(higher)) ** 2

    cdef double repulsion(self, int node) noexcept nogil:
        """What it costs that other clusters, in the tree or outside it, are like this one.

        It grows with their size, as does what two clusters gain by fitting noise whose shape the model has wrong.
        """
        cdef double total = 0
        cdef int other, top
        for top in range(2):
            other = self.first_child[top * self.outside]
            while other:
                if other != node:
                    total += self.likeness(node, other) * min(self.sizes[node], self.sizes[other])
                other = self.next_sibling[other] if top else self.next_in_order(other)
        return self.prior.twin_cost * total

    cdef double root_evidence(self, const Belief* founders, int n_founders, int n_clones) noexcept nogil:
        """With the prior of the tree's shape, but without the founders' `as_founder`."""
        cdef Octet total = fill(0), beside
        cdef int block
        for block in range(self.n_blocks):
            total += self.purity[block].is_sample * integrate_normal_share(
                &self.purity[block],
                founders[block],
                self.prior.wrong_purity,
                self.prior.low_purity_cost,
                self.shares.systematic,
            )
            beside = at_most(fill(10) * (founders[block].mean - founders[block].largest), fill(1))
            total -= self.purity[block].is_sample * fill(self.prior.collision_cost) * beside
        if not n_founders:
            return -FORBIDDEN
        cdef double shape = log1p(-self.prior.unrelated) - self.prior.founder_cost * (n_founders - 1)
        cdef double odds = self.prior.unrelated_odds, unrelated
        if self.prior.unrelated:
            unrelated = (n_founders - 1) * log(odds) - (n_clones - 1) * log1p(odds / n_clones)
            shape = log_add(shape, log(self.prior.unrelated) + unrelated)
        return octet_sum(total) + shape - (n_clones - 1) * log(n_clones)

    cdef inline double growth_prior(self) noexcept nogil:
        """About what one more subclone changes in the prior of the shape. There are n^(n - 1) trees of one founder."""
        return -log(self.n_inside + 0.5) - 1 + 1.0 / (self.n_inside + 0.5)

    cdef double refresh(self, int node) noexcept nogil:
        """Bring the stale nodes of this subtree up to date, and return the change in their evidence."""
        cdef double gain = -self.evidence[node], founders = 0
        cdef int child = self.first_child[node], n_children = 0
        while child:
            if self.stale[child]:
                gain += self.refresh(child)
            child = self.next_sibling[child]
        self.stale[node] = False
        if node == self.outside:
            return gain
        self.clear(self.below.data())
        child = self.first_child[node]
        while child:
            self.add(self.below.data(), self.belief(child))
            founders += self.as_founder[child]
            child, n_children = self.next_sibling[child], n_children + 1
        if node:
            n_children = OUTSIDE if self.parent[node] == self.outside else n_children
            self.evidence[node] = self.clone_evidence(node, self.below.data(), n_children, self.belief(node))
        else:
            self.evidence[0] = self.root_evidence(self.below.data(), n_children, self.n_inside) + founders
        return gain + self.evidence[node]

    cdef inline double settle(self) noexcept nogil:
        """The change in the log score since the last call."""
        return (self.refresh(0) if self.stale[0] else 0) + (
            self.refresh(self.outside) if self.stale[self.outside] else 0
        )

    cdef double score(self, bint with_repulsion) noexcept nogil:
        """Computed anew, as it must be after a prior has changed."""
        cdef double total = 0
        cdef int node
        for node in range(self.outside + 1):
            self.stale[node] = True
        self.settle()
        for node in range(self.outside):
            if node == 0 or self.parent[node] != DETACHED:
                total += self.evidence[node] - (self.repulsion(node) / 2 if node and with_repulsion else 0)
        return total
