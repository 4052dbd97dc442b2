# A tree of clones under edit, with its log prior and the evidence of every node kept up to date.
#
# Node 0 stands for the normal cells, and its children are the founders. The last node holds the clusters that are
# outside the tree: these have no children, and any fractions. Among trees of one size and number of founders, each is
# as likely as the others.

cdef int DETACHED = -1


cdef struct TreePrior:
    double founder_cost  # of each founder but the first
    double unrelated  # the chance that founders cost nothing
    double wrong_purity
    double outside_odds  # log odds of a cluster being outside the tree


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
        self.stale.assign(n_nodes, False)
        self.below.resize(n_blocks)
        self.stale[0] = True
        return 0

    cdef void measure(self, int node, const Estimate* own) noexcept nogil:
        cdef int block, at = node * self.n_blocks
        cdef Octet reach
        for block in range(self.n_blocks):
            reach = fill(REACH) * octet_sqrt(sampling_variance(&own[block]))
            self.estimates[at + block] = own[block]
            self.bounds[at + block] = Bounds(
                own[block].fraction - reach, own[block].fraction * fill(1 + RELATIVE_REACH) + reach
            )
        self.mark(node)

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
            total[block] = Belief(fill(0), fill(0))

    cdef inline void add(self, Belief* total, const Belief* part) noexcept nogil:
        cdef int block
        for block in range(self.n_blocks):
            total[block] = Belief(total[block].mean + part[block].mean, total[block].variance + part[block].variance)

    cdef inline Belief* belief(self, int node) noexcept nogil:
        return &self.beliefs[node * self.n_blocks]

    cdef double clone_evidence(self, int node, const Belief* below, bint is_inside, Belief* result) noexcept nogil:
        cdef const SharePrior* prior = &self.shares if is_inside else &self.free_shares
        cdef Octet total = fill(0)
        cdef int block
        for block in range(self.n_blocks):
            total += self.purity[block].is_sample * integrate_share(
                &self.estimates[node * self.n_blocks + block], below[block], prior, &result[block]
            )
        return octet_sum(total) + (0 if is_inside else self.prior.outside_odds + self.as_outsider[node])

    cdef double root_evidence(self, const Belief* founders, int n_founders) noexcept nogil:
        """Without the founders' `as_founder`. With free founders there are about e times as many trees."""
        cdef Octet total = fill(0)
        cdef int block
        for block in range(self.n_blocks):
            total += self.purity[block].is_sample * integrate_normal_share(
                &self.purity[block], founders[block], self.prior.wrong_purity
            )
        if not n_founders:
            return -FORBIDDEN
        cdef double related = log1p(-self.prior.unrelated) - self.prior.founder_cost * (n_founders - 1)
        return octet_sum(total) + (log_add(related, log(self.prior.unrelated) - 1) if self.prior.unrelated else related)

    cdef inline double shape_prior(self, int n_clones) noexcept nogil:
        return -(n_clones - 1) * log(n_clones + 1)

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
            self.evidence[node] = self.clone_evidence(
                node, self.below.data(), self.parent[node] != self.outside, self.belief(node)
            )
        else:
            self.evidence[0] = (
                self.root_evidence(self.below.data(), n_children) + founders + self.shape_prior(self.n_inside)
            )
        return gain + self.evidence[node]

    cdef inline double settle(self) noexcept nogil:
        """The change in the log score since the last call."""
        return (self.refresh(0) if self.stale[0] else 0) + (self.refresh(self.outside) if self.stale[self.outside] else 0)

    cdef double score(self) noexcept nogil:
        """Computed anew, as it must be after a prior has changed."""
        cdef double total = 0
        cdef int node
        for node in range(self.outside + 1):
            self.stale[node] = True
        self.settle()
        for node in range(self.outside):
            if node == 0 or self.parent[node] != DETACHED:
                total += self.evidence[node]
        return total
