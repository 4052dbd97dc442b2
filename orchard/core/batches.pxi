# The local search of refine.pxi, with the same cost, a batch of nodes at a time so that two threads can share it.
#
# Every move of a batch is proposed against the same tree. The proposals are then checked and made in order. Each
# thread has a copy of the tree and makes them all, so the copies stay equal to the bit, whichever thread proposed what.
#
# Needs: as refine.pxi.
# Ties: as refine.pxi. Of two proposals that clash, the earlier is made and the later looks for another place.

cdef extern from * nogil:
    """
    #include <atomic>
    #include <system_error>
    #include <thread>
    struct SharedCounter {
        std::atomic<size_t> taken{0};
        size_t take() { return taken++; }
        void reset() { taken = 0; }
    };
    // Runs the job on both, at once unless the system refuses a thread. False if either run failed.
    static bool run_on_both(int (*job)(void *), void *first, void *second) {
        int second_status = 0;
        std::thread helper;
        try {
            helper = std::thread([&] { second_status = job(second); });
        } catch (const std::system_error &) {
            second_status = job(second);
        }
        int first_status = job(first);
        if (helper.joinable()) helper.join();
        return first_status == 0 && second_status == 0;
    }
    """
    cdef cppclass SharedCounter:
        size_t take()
        void reset()
    bint run_on_both(int (*job)(void*) except -1 nogil, void* first, void* second)


cdef struct Proposal:
    int node
    bint with_subtree
    uint64_t seed
    Placement placement  # its parent is -1 if the node should stay


cdef struct Batches:
    vector[Proposal] proposed, wanted  # the last batch's, and this one's
    SharedCounter next_wanted


cdef struct Worker:
    LocalSearch state
    Batches* batches


cdef int propose(LocalSearch* state, Proposal* proposal) except -1 nogil:
    """The tree is left as it was."""
    cdef Placement* best = NULL
    state.scan.random = proposal.seed
    if proposal.with_subtree and not is_worth_cutting(state, proposal.node):
        return 0
    cdef double limit = cost_to_beat(state, proposal.node, proposal.with_subtree)
    if limit > 0:
        best = cheapest_placement(state, proposal.node, limit, &state.home)
    if best != NULL:
        proposal.placement = best[0]
    put_back(state, proposal.node)
    return 0


cdef bint is_open(LocalSearch* state, Placement* placement) noexcept nogil:
    """Whether the scan could offer this placement for the node that is now loose."""
    cdef Link* links = state.forest.links.data()
    cdef int child, ancestor = placement.parent
    while ancestor > 0:
        ancestor = links[ancestor].parent
    for child in placement.adopted:
        if links[child].parent != placement.parent:
            return False
    if state.scan.rules.monoprimary:
        if placement.parent == 0:
            return <int>placement.adopted.size() == links[0].n_children
        return ancestor == 0 and links[0].n_children == 1
    return ancestor == 0


cdef int make_move(LocalSearch* state, Proposal* proposal) except -1 nogil:
    """Make a proposed move if it still pays. If an earlier move has spoilt its place, look for another."""
    cdef int node = proposal.node
    cdef Placement* placement = &proposal.placement
    cdef double limit = cost_to_beat(state, node, proposal.with_subtree)
    if not is_open(state, placement):
        state.scan.random = proposal.seed
        if limit <= 0 or not place_below(state, node, limit, &state.home):
            put_back(state, node)
        return 0
    limit -= penalty_at(&state.scan, &state.forest, node, placement)
    link_placement(&state.forest, node, placement)
    if refit(&state.forest, &state.journal, node, placement.parent, limit) < limit:
        keep_changes(&state.journal)
    else:
        unlink_placement(&state.forest, node, placement)
        put_back(state, node)
    return 0


cdef int work_on_batch(void* argument) except -1 nogil:
    cdef Worker* worker = <Worker*>argument
    cdef Batches* batches = worker.batches
    cdef size_t index
    for index in range(batches.proposed.size()):
        if batches.proposed[index].placement.parent >= 0:
            make_move(&worker.state, &batches.proposed[index])
    index = batches.next_wanted.take()
    while index < batches.wanted.size():
        propose(&worker.state, &batches.wanted[index])
        index = batches.next_wanted.take()
    return 0


def improve_in_batches(
    const double[:, ::1] f,
    const double[:, ::1] s,
    const int64_t[::1] parents,
    const int64_t[::1] order,
    Rules rules,
    *,
    uint64_t seed,
    Control control not None,
    bint second_core,
):
    """The moves of `improve`. The result is the same with or without the second core."""
    check_refinement(f, s, parents, order, rules)
    result = np.empty(parents.shape[0], dtype=np.int64)
    cdef int64_t[::1] improved = result
    cdef Batches batches
    cdef Worker first, second
    cdef Proposal proposal
    cdef size_t index, start = 0, n_nodes = order.shape[0]
    cdef int kind
    proposal.placement.parent = -1
    with nogil:
        first.batches = &batches
        open_local_search(&first.state, f, s, parents, rules, seed, &control.signals)
        first.state.forest.keeps_siblings_sorted = True
        if second_core:
            second = first
        while start < n_nodes + BATCH_NODES and not control.signals.stopped:  # the last batch is empty
            batches.proposed.swap(batches.wanted)
            batches.wanted.clear()
            batches.next_wanted.reset()
            for index in range(start, min(start + BATCH_NODES, n_nodes)):
                for kind in range(2):
                    proposal.node, proposal.with_subtree, proposal.seed = order[index], kind == 0, random_bits(&seed)
                    batches.wanted.push_back(proposal)
                control.signals.count_step()
            if not second_core:
                work_on_batch(&first)
            elif not run_on_both(work_on_batch, &first, &second):
                raise MemoryError
            start += BATCH_NODES
        export_parents(&first.state.forest, &improved[0])
    return result
