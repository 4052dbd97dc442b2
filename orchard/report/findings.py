"""The best tree of a result, with everything that the tables, figures and page derive from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.errors import InputError
from orchard.model.reads import Reads
from orchard.model.trees import WELL_SUPPORTED, Trees, members
from orchard.report.genes import ranked_genes
from orchard.report.options import ReportOptions
from orchard.report.view import View, choose_view

GARBAGE, NOT_IN_TREE = "garbage", "not_in_tree"

ExclusionRow = tuple[str, ...]  # name, sample, reason, detail and, optionally, gene


@dataclass(frozen=True, eq=False)
class Findings:
    """Arrays over clones have the root first; those over mutations follow the rows of `reads`."""

    reads: Reads
    trees: Trees
    options: ReportOptions
    excluded: Sequence[ExclusionRow]  # by preprocessing, and so not in `reads`

    def __post_init__(self) -> None:
        if self.reads.samples != self.trees.samples:
            raise InputError("the read counts and the trees name different samples; use the ones that go together")

    @property
    def parents(self) -> Ints:
        return self.trees.best.parents

    @cached_property
    def timeline(self) -> list[int]:
        return self.options.timeline(self.trees.samples)

    @cached_property
    def prevalence(self) -> Floats:
        return np.clip(self.trees.best.phi, 0, 1)

    @cached_property
    def own_share(self) -> Floats:
        return np.minimum(self.trees.best.eta, 1)

    @cached_property
    def view(self) -> View:
        return choose_view(self.parents, self.prevalence, self.own_share)

    @cached_property
    def fitted_purity(self) -> Floats:
        """The share of each sample's cells that the tree puts in some clone."""
        founders: Floats = self.prevalence[1:][self.parents == 0].sum(axis=0)
        return np.minimum(founders, 1)

    @cached_property
    def given_purity(self) -> tuple[float | None, ...]:
        return self.trees.purity or (None,) * self.reads.n_samples

    @cached_property
    def purity(self) -> Floats:
        return np.array([given or fitted for given, fitted in zip(self.given_purity, self.fitted_purity, strict=True)])

    @cached_property
    def cancer_cell_fraction(self) -> Floats:
        """NaN for the root, and in a sample without cancer cells, where any ratio would be rounding noise."""
        fraction = np.minimum(self.prevalence / np.where(self.purity > 1e-4, self.purity, np.nan), 1)
        fraction[0] = np.nan
        return fraction

    @cached_property
    def clone_of(self) -> Ints:
        """0 for a mutation that is in no clone."""
        rows, nodes = members(self.reads, self.trees.clusters)
        clones = np.zeros(self.reads.n_mutations, np.int64)
        clones[rows] = nodes
        return clones

    @cached_property
    def sizes(self) -> list[int]:
        return [0, *map(len, self.trees.clusters)]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.reads.names or self.reads.ids

    @cached_property
    def genes(self) -> dict[int, list[str]]:
        return ranked_genes(self.reads, self.clone_of, self.options.genes)

    @cached_property
    def likeliest(self) -> tuple[Ints, Floats]:
        """Each mutation's likeliest clone and its probability; 0 and NaN where clustering recorded none."""
        clones, probability = np.zeros_like(self.clone_of), np.full(self.reads.n_mutations, np.nan)
        if assignments := self.trees.assignments:
            rows = self.reads.rows(assignments.ids)
            clones[rows], probability[rows] = assignments.nodes, assignments.probability
        return clones, probability

    @cached_property
    def flags(self) -> list[str]:
        """Why each mutation is in no clone; "" for the others."""
        reasons = dict.fromkeys(self.trees.garbage, GARBAGE)
        if assignments := self.trees.assignments:
            reasons |= {key: flag for key, flag in zip(assignments.ids, assignments.flags, strict=True) if flag}
        pairs = zip(self.reads.ids, self.clone_of.tolist(), strict=True)
        return [reasons.get(mutation, "" if clone else NOT_IN_TREE) for mutation, clone in pairs]

    @cached_property
    def exclusions(self) -> list[ExclusionRow]:
        """Everything that is in no clone: what the tree left out, then what preprocessing did."""
        details = {GARBAGE: "listed as garbage", NOT_IN_TREE: "in the read counts, but not in the result"}
        left_out: list[ExclusionRow] = []
        for row in np.flatnonzero(self.clone_of == 0).tolist():
            flag = self.flags[row]
            detail = details.get(flag, f"fits no clone; the nearest is clone {self.likeliest[0][row]}")
            gene = self.reads.genes[row] if self.reads.genes else ""
            left_out.append((self.names[row] or self.reads.ids[row], "", flag, detail, gene))
        unread = [mutation for mutation in self.trees.garbage if mutation not in self.reads.row_of]
        left_out += [(mutation, "", GARBAGE, details[GARBAGE], "") for mutation in unread]
        return [*left_out, *((*row, "")[:5] for row in self.excluded)]

    @cached_property
    def edge_support(self) -> list[float | None]:
        support = self.trees.support
        return [None, *(support.edges.tolist() if support else [None] * self.trees.n_nodes)]

    @cached_property
    def weak_edges(self) -> list[int]:
        """The clones whose parent is in doubt, the least sure first."""
        if self.trees.support is None:
            return []
        edges = self.trees.support.edges
        return [edge + 1 for edge in np.argsort(edges, kind="stable").tolist() if edges[edge] < WELL_SUPPORTED]

    @cached_property
    def steps(self) -> list[dict[str, Any]]:
        """The recorded steps. Other programs may have written them, so no field can be relied on."""
        steps = self.trees.provenance.get("steps")
        return [step for step in steps if isinstance(step, dict)] if isinstance(steps, list) else []

    def vafs(self, rows: Ints, samples: Ints) -> tuple[Floats, Floats]:
        """The observed and the fitted VAF of these cells, which must have reads."""
        cells = rows, samples
        fitted = self.reads.omega[cells] * self.prevalence[self.clone_of[rows], samples]
        return self.reads.variant[cells] / self.reads.total[cells], fitted

    @cached_property
    def fitted_cells(self) -> Ints:
        """Flat indices into mutations x samples of the cells that the fit rests on."""
        return np.flatnonzero((self.clone_of > 0)[:, None] & (self.reads.total > 0) & (self.reads.omega > 0))

    @cached_property
    def vaf_error(self) -> float | None:
        """The root mean square of observed less fitted VAF."""
        cells, squares = self.fitted_cells, 0.0
        for block in np.array_split(cells, len(cells) // 1_000_000 + 1):
            observed, fitted = self.vafs(*np.divmod(block, self.reads.n_samples))
            squares += float(np.square(observed - fitted).sum())
        return (squares / len(cells)) ** 0.5 if len(cells) else None
