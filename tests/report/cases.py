"""Results to report on, and ways to read a report back."""

import csv
import io
from dataclasses import replace

import numpy as np

from orchard.formats.archive import write_archive
from orchard.formats.ssm import write_ssm
from orchard.formats.tsv import format_tsv
from orchard.model.copies import CopyNumbers
from orchard.model.observation import ObservationModel
from orchard.model.posterior import N_CLASSES, N_LEVELS, Posterior
from orchard.model.reads import CellState, Reads
from orchard.model.topology import ancestry, frequencies
from orchard.model.trees import Assignments, CcfIntervals, Histories, SizeScores, Support, Trees
from orchard.report import ReportOptions
from orchard.report.figures.drawing import Text
from orchard.report.shown import ShownAnswers
from orchard.workflow.report_files import data_files, picture_files

AWKWARD_SAMPLES = ('<img src=x onerror="window.hit=1">', "=1+1", "Rezidiv ä, 'late' 肝 $x^$")
AWKWARD_GENES = ("</script><script>hit=1", "=SUM(A1)", 'O\'Neil,(2):"x";&amp;')


def small_result():
    """Clone 1 founds 2 and 3. m5 is flagged, m6 is garbage, and the result does not know m7."""
    phi = np.array([[1, 1, 1], [0.8, 0.5, 0.6], [0.4, 0, 0.3], [0.2, 0.5, 0.15]])
    nodes = np.array([1, 1, 2, 3, 3, 2, 1, 1])
    total = np.full((8, 3), 200)
    reads = Reads(
        ids=tuple(f"m{row}" for row in range(8)),
        samples=("primary", "T0", "relapse"),
        variant=np.rint(phi[nodes] * 100),
        total=total,
        omega=np.full((8, 3), 0.5),
        names=("chr1:100:A:T", "HLA-A*01:01:5:AT:A", "X_77", "free text", "chr2:9:G:C", "chr3:1:C:T", "chr4:2:T:G", ""),
        genes=("AAK1", "TP53", "KRAS", "", "APC", "TTN", "MUC16", ""),
        consequences=("intron_variant", "stop_gained", "Missense_Mutation", "", "", "", "", ""),
    )
    parents = np.array([0, 1, 1])
    ancestors = ancestry(parents).astype(float)
    ancestors[2, 3] = 0.1
    trees = Trees(
        reads.samples,
        (("m0", "m1"), ("m2",), ("m3", "m4")),
        parents[None],
        phi[None],
        np.array([-12.5]),
        np.array([1]),
        garbage=("m5", "m6"),
        seed=7,
        purity=(None, 0.4, 0.75),
        warnings=("Too few samples to tell trees apart.",),
        assignments=Assignments(reads.ids[:6], nodes[:6], np.array([1, 1, 0.75, 1, 1, 0.5]), ("",) * 5 + ("lost",)),
        size_scores=SizeScores(np.array([1, 2, 3, 4]), np.array([900.0, 70, 20, 25]), "BIC"),
        support=Support(np.array([1, 0.9, 0.899]), ancestors, parents, 50),
        provenance={"steps": [{"command": "cluster", "version": "9.8", "options": {"method": "ward"}, "inputs": []}]},
    )
    return reads, trees


def solid_result():
    """Clone 1 founds 2 and 3, and 2 founds 4. Clone 3 lost m1, "liver" did not call m2, and "remission" has no cancer.

    m0 is on two copies and m5 is flagged. The reads are exactly what is expected.
    """
    samples, purity = ("colon a", "colon b", "liver", "lung", "remission"), np.array([0.8, 0.5, 0.6, 0.4, 0])
    ccf = np.array([[1, 1, 1, 1, 0], [0.6, 0.2, 0, 0.5, 0], [0.2, 0.7, 1, 0.5, 0], [0, 0, 0, 0.3, 0]])
    phi, nodes, parents = np.vstack([np.ones(5), ccf * purity]), np.array([1, 1, 2, 3, 4, 2]), np.array([0, 1, 1, 2])
    omega = np.array([[1], [0.5], [0.5], [0.5], [0.5], [0.5]]) * np.ones(5)
    omega[1] *= 1 - ccf[2]
    mutant, total, states = omega * phi[nodes], np.full((6, 5), 10_000), np.zeros((6, 5), np.int8)
    variant = np.rint(total * (mutant + (1 - mutant) * 0.001))
    states[2, 2], variant[2, 2] = CellState.NOT_CALLED, 0
    reads = Reads(
        tuple(f"m{row}" for row in range(6)),
        samples,
        variant,
        total,
        np.full((6, 5), 0.5),
        ("chr1:3:C:T", "chr1:5:G:A", "chr1:8:T:G", "chr2:2:AT:A", "chr2:4:A:C", "chr2:6:C:A"),
        ("TP53", "APC", "KRAS", "TTN", "PTEN", "SMAD4"),
        ("missense_variant", "stop_gained", "missense_variant", "frameshift_variant", "synonymous_variant", ""),
        CopyNumbers(np.full((6, 5), 2.0), np.array([[0], [1], [1], [1], [1], [1]]) * np.ones(5), np.full(6, 2.0)),
        states,
        ("p.R175H", "p.R1450*", "p.G12D", "", "p.L25=", ""),
    )
    ones, drawn = np.ones(5), np.tile(parents, (40, 1))
    trees = Trees(
        samples,
        (("m0", "m1"), ("m2",), ("m3",), ("m4",)),
        parents[None],
        phi[None],
        np.zeros(1),
        np.ones(1, np.int64),
        garbage=("m5",),
        purity=(0.8, 0.9, 0.6, None, None),
        purity_estimated=(False, False, True, False, False),
        assignments=Assignments(reads.ids, nodes, np.ones(6), ("",) * 5 + ("artefact",)),
        support=Support(np.ones(4), ancestry(parents).astype(float), parents, 40, drawn),
        observation=ObservationModel(purity, 0.001 * ones, 3 * ones, 0 * ones, ones, 0.0004 * ones),
        histories=Histories(np.array([2, 1, 1, 1, 1, 1]), np.array([0, 3, 0, 0, 0, 0]), omega),
        intervals=CcfIntervals(np.maximum(ccf - 0.02, 0), np.minimum(ccf + 0.02, 1)),
        times=("0", "0", "400", "500", "100"),
        sites=("primary", "primary", "liver", "lung", "blood"),
    )
    return reads, trees


def awkward_result():
    reads, trees = small_result()
    genes = (AWKWARD_GENES[0], "", AWKWARD_GENES[1], AWKWARD_GENES[2], "", "", "", "")
    names = ("<b>bold</b>", "<!--", *reads.names[2:])
    scores = replace(trees.size_scores, criterion="<i>$")
    trees = replace(trees, samples=AWKWARD_SAMPLES, warnings=("<h1>loud</h1>",), size_scores=scores)
    return replace(reads, samples=AWKWARD_SAMPLES, genes=genes, names=names), trees


def result_on(parents, n_samples=2, n_mutations=None, seed=0, absent=0.0):
    """A bare result on this tree. `absent` is the chance that a clone has no cells of its own in a sample."""
    rng, parents = np.random.default_rng(seed), np.asarray(parents)
    shares = rng.gamma(0.3, size=(len(parents) + 1, n_samples)) * (rng.random((len(parents) + 1, n_samples)) >= absent)
    shares[0, shares.sum(axis=0) == 0] = 1
    phi = frequencies(parents, shares / shares.sum(axis=0))
    nodes = np.arange(n_mutations or len(parents)) % len(parents) + 1
    ids, samples = tuple(f"m{row}" for row in range(len(nodes))), tuple(f"S{column}" for column in range(n_samples))
    variant = rng.binomial(100, phi[nodes] / 2)
    reads = Reads(ids, samples, variant, np.full(variant.shape, 100), np.full(variant.shape, 0.5))
    clusters = tuple(ids[node :: len(parents)] for node in range(len(parents)))
    return reads, Trees(samples, clusters, parents[None], phi[None], np.zeros(1), np.ones(1, np.int64))


def posterior_of(ids, draws, n_samples, fractions=1.0):
    """Each draw is its labels and its parents, which both priors share. `fractions` is clusters x samples."""
    labels, parents = (np.array(part, np.int64) for part in zip(*draws, strict=True))
    pooled = np.zeros((*parents.shape, 3, n_samples))
    pooled[:, :, 0], pooled[:, :, 1] = 1024 * np.array(fractions), 1024
    classes, levels = np.zeros((*parents.shape, N_CLASSES)), np.full((len(draws), N_LEVELS + n_samples), 0.1)
    purity, chains = np.ones((len(draws), n_samples)), np.zeros(len(draws), np.int64)
    return Posterior(ids, labels, parents, pooled, classes, levels, purity, chains, parents)


def with_drawn(result, drawn):
    """With these trees behind its support."""
    reads, trees = result
    parents = trees.best.parents
    return reads, replace(trees, support=Support(np.ones(len(parents)), ancestry(parents), parents, len(drawn), drawn))


def with_probabilities(trees, **changed):
    given = trees.assignments
    probability = [changed.get(name, own) for name, own in zip(given.ids, given.probability, strict=True)]
    return replace(trees, assignments=replace(given, probability=probability))


def random_parents(n_nodes, seed):
    """With the nodes numbered in no order."""
    rng = np.random.default_rng(seed)
    label, parents = np.concatenate([[0], rng.permutation(n_nodes) + 1]), np.zeros(n_nodes, np.int64)
    parents[label[1:] - 1] = label[rng.integers(np.arange(1, n_nodes + 1))]
    return parents


def answers_of(reads, trees, **options):
    return ShownAnswers(reads, trees, ReportOptions(**options), ())


def files_of(reads, trees, excluded=(), **options):
    answers = ShownAnswers(reads, trees, ReportOptions(**options), excluded)
    return texts_of(answers) | picture_files(answers)


def texts_of(answers):
    files = data_files(answers).items()
    return {name: text if isinstance(text, str) else b"".join(text).decode() for name, text in files}


def rows_of(name, reads, trees, **options):
    return read_rows(texts_of(answers_of(reads, trees, **options))[name])


def labels_of(drawing):
    return [shape.text for shape in drawing.shapes if isinstance(shape, Text)]


def read_rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def as_written(table):
    return read_rows(format_tsv(*table))


def save(folder, reads, trees):
    write_ssm(reads, folder / "case.ssm")
    write_archive(trees, folder / "case.npz")
    return folder / "case.ssm", folder / "case.npz"
