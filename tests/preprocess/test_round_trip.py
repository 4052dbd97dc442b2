"""Simulated calls, copy number and purity come back as the counts, probabilities and clones that made them."""

import numpy as np
import pytest

from orchard.clones.options import ClusterOptions
from orchard.evaluate import adjusted_rand_index
from orchard.formats.params import read_inputs
from orchard.reconstruct import reconstruct_trees
from orchard.workflow.clustering import cluster_mutations
from tests.preprocess.files import run


@pytest.fixture
def simulated(orchard):
    sizes = "--mutations 150 --clones 4 --samples 5 --depth 500 --copy-number 0.5 --purity 0.7 --alpha 2"
    assert orchard("simulate", "--vcfs", "--out-prefix", "p", *sizes.split()).status == 0
    return *read_inputs("p.ssm", "p.truth.json"), run(samplesheet="p.samplesheet.csv")


def test_counts_and_probabilities(simulated):
    truth, _, result = simulated
    assert sorted(result.reads.names) == sorted(truth.names)
    expected = truth.take(np.array([truth.names.index(name) for name in result.reads.names]))
    np.testing.assert_array_equal(result.reads.variant, expected.variant)
    np.testing.assert_array_equal(result.reads.total, expected.total)
    np.testing.assert_allclose(result.reads.omega, expected.omega, atol=1e-6)
    assert len(np.unique(expected.omega)) > 5
    assert (result.reads.genes, result.reads.consequences) == (expected.genes, expected.consequences)


def test_clones(simulated):
    truth, params, result = simulated
    reads = result.reads
    clones = cluster_mutations(reads, reconstruct_trees(reads, result.params), ClusterOptions(num_clones=4))

    def clone_numbers(own_reads, clusters):
        clone_of = {own_reads.names[row]: k for k, members in enumerate(clusters) for row in own_reads.rows(members)}
        return np.array([clone_of[name] for name in truth.names])

    assert adjusted_rand_index(clone_numbers(reads, clones.clusters), clone_numbers(truth, params.clusters)) > 0.95
    assert clones.best.phi[1:].max(axis=0) == pytest.approx(0.7, abs=0.02)
