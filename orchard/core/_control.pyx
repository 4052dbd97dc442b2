cdef class Control:
    """Shared between a kernel's thread and the thread that watches it. A stopped kernel's result is meaningless."""

    def stop(self):
        self.signals.stopped = True

    def count_steps(self, long long count):
        self.signals.count_steps(count)

    @property
    def stopped(self):
        return self.signals.stopped

    @property
    def steps(self):
        """How many nodes have been placed or reconsidered."""
        return self.signals.steps
