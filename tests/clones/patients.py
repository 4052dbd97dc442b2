"""Small patients, written out as callers would write them. They owe nothing to `orchard simulate`."""

from dataclasses import dataclass, field

import numpy as np

from orchard.workflow.pipeline import RunOptions, infer_phylogeny
from tests.preprocess.files import call, run, table, vcf

# The trunk has two children, A and B, and B has one, B1. Each has its size and its CCF in three samples.
BRANCHED = {"T": (60, [1, 1, 1]), "A": (30, [0.7, 0.1, 0]), "B": (25, [0.2, 0.8, 0.9]), "B1": (20, [0, 0.15, 0.6])}
PARENTS = {"T": None, "A": "T", "B": "T", "B1": "B"}
CHANGES = ["C:T", "G:A", "A:G", "T:C", "C:A", "G:T", "A:T", "C:G"]


@dataclass
class Patient:
    purity: list[float]
    depth: int = 150
    error_rate: float = 0.0002
    seed: int = 0
    groups: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    counts: list = field(default_factory=list)

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.samples = [f"R{number + 1}" for number in range(len(self.purity))]

    def add(self, group, size, vaf, change=None, chromosome=None):
        """`vaf` is one for each sample, or one for each variant and sample."""
        for own in np.broadcast_to(vaf, (size, len(self.purity))):
            number, total = len(self.names), self.rng.poisson(self.depth * self.rng.lognormal(0, 0.2), len(own))
            place = f"{chromosome or number % 20 + 1}:{1000 * (number + 1)}"
            self.groups.append(group)
            self.names.append(f"{place}:{change or self.rng.choice(CHANGES)}")
            self.counts.append(np.array([self.rng.binomial(total, own + self.error_rate), total]))
        return self

    def add_clones(self, clones=BRANCHED):
        for name, (size, ccf) in clones.items():
            self.add(name, size, np.multiply(ccf, self.purity) / 2)
        return self

    def joint_vcf(self, folder, normal=True):
        cells = (
            [f"{total - variant},{variant}" for variant, total in own.T] + ["90,0"] * normal for own in self.counts
        )
        records = [call(name, *own) for name, own in zip(self.names, cells, strict=True)]
        return [vcf(folder / "calls.vcf", *records, columns=" ".join(self.samples + ["NORMAL"] * normal))]

    def is_called(self, row, sample):
        variant, total = self.counts[row][:, sample]
        return variant >= max(4, 0.05 * total)

    def separate_vcfs(self, folder, is_assayed=lambda row, sample: True):
        def records(sample):
            for row, (name, own) in enumerate(zip(self.names, self.counts, strict=True)):
                if self.is_called(row, sample) and is_assayed(row, sample):
                    yield call(name, f"{own[1, sample] - own[0, sample]},{own[0, sample]}", "90,0")

        return [
            vcf(folder / f"{name}.vcf", *records(sample), columns=f"{name} NORMAL")
            for sample, name in enumerate(self.samples)
        ]

    def table_with_zero_rows(self, folder):
        rows = ["mutation_id sample_id ref_counts alt_counts normal_cn major_cn minor_cn"]
        for row, name in enumerate(self.names):
            for sample, (variant, total) in enumerate(self.counts[row].T):
                counts = f"{total - variant} {variant}" if self.is_called(row, sample) else "0 0"
                rows.append(f"{name} {self.samples[sample]} {counts} 2 1 1")
        return [table(folder / "counts.tsv", *rows)]

    def analyse(self, files, give_purity=True, **options):
        if give_purity:
            options["purity"] = [f"{name}={share}" for name, share in zip(self.samples, self.purity, strict=True)]
        counts = run(*files, **options)
        clones = infer_phylogeny(counts.reads, counts.params, RunOptions(replicates=50, num_cpu_cores=1)).clones
        group_of = dict(zip(self.names, self.groups, strict=True))
        return Result(counts, clones, dict(zip(counts.reads.ids, map(group_of.get, counts.reads.names), strict=True)))


@dataclass
class Result:
    counts: object
    clones: object
    group_of: dict

    @property
    def main_groups(self):
        """Of each node, root first."""
        groups = ([self.group_of[mutation] for mutation in cluster] for cluster in self.clones.clusters)
        return [None, *(max(sorted(set(own)), key=own.count) for own in groups)]

    @property
    def tree(self):
        """Each clone's parent, by their main groups. Two clones of one group fail."""
        groups = self.main_groups
        assert len(set(groups)) == len(groups), groups
        return {groups[node]: groups[parent] for node, parent in enumerate(self.clones.best.parents, 1)}

    def flagged(self, group):
        return [self.group_of[mutation] for mutation in self.clones.garbage].count(group)

    def place_of(self, group):
        """The row in the assignments of the group's first mutation."""
        return [self.group_of[mutation] for mutation in self.clones.assignments.ids].index(group)

    def clone_of(self, group):
        assert not self.flagged(group)
        return self.main_groups[self.clones.assignments.nodes[self.place_of(group)]]

    def warns(self, words):
        return any(words in warning for warning in self.clones.warnings)
