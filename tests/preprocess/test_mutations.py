"""SNVs are numbered through a packed form, which must agree with a plain dictionary of sites."""

import numpy as np
import pytest

from orchard.preprocess.calls import mutations as module
from orchard.preprocess.genome.sites import Genome, minimal_site

CONTIGS = ("chr1", "1", "X", "23", "chrUn_1", "2")
ALLELES = (("A", "T"), ("a", "t"), ("AC", "TC"), ("T", "G"), ("A", "AT"), ("-", "T"), ("AC", "TT"), ("A", "<DEL>"))


@pytest.mark.parametrize("chromosome_bits", [1, module.CHROMOSOME_BITS])
def test_numbers_names_and_places(monkeypatch, chromosome_bits):
    monkeypatch.setattr(module, "CHROMOSOME_BITS", chromosome_bits)
    rng, genome = np.random.default_rng(0), Genome()
    contigs, alleles = ([kinds[index] for index in rng.integers(len(kinds), size=300)] for kinds in (CONTIGS, ALLELES))
    positions = rng.choice([-1, 0, 1, 2, 10**12], 300).tolist()
    names, expected = {}, []
    for contig, position, (ref, alt) in zip(contigs, positions, alleles, strict=True):
        site = minimal_site(genome.chromosome(contig), position, ref, alt)
        names.setdefault(site, f"{contig}:{position}:{ref.upper()}:{alt.upper()}")
        expected.append(list(names).index(site))

    mutations = module.Mutations(genome, [])
    assert mutations.add(contigs, positions, alleles) == expected
    assert [mutations.find(site) for site in names] == list(range(len(names)))
    mutations.close()
    numbers, chromosomes = np.arange(len(mutations)), list(mutations.chromosomes)
    assert (mutations.sites(numbers), mutations.names(numbers)) == (list(names), list(names.values()))
    places = [(chromosomes[own], position, empty) for own, position, empty in zip(*mutations.places(), strict=True)]
    assert places == [(site.chromosome, site.position, not site.ref) for site in names]
