"""Warns when a gene that the user asked for has a mutation that is in no clone."""

from collections import defaultdict
from collections.abc import Sequence

from orchard.model.arrays import Ints
from orchard.model.errors import name_some
from orchard.model.reads import Reads
from orchard.report.genes import NO_GENE
from orchard.report.wording import counted, shorten

MOST_GENES = 10  # get a warning each; the rest share one
MOST_MUTATIONS = 3
# By a word of the reason: preprocessing's reasons come as text, from a file.
ADVICE = {
    "filter": "if the call is real, accept its filter with --accept-filter",
    "not called": "if the call is real, give --accept-filter all",
    "not somatic": "if it is somatic, give --keep germline",
    "regions": "to keep it, widen --regions",
    "sex unknown": "to keep it, give --sex",
    "female": "check --sex",
    "variant reads": "to keep it, lower --min-variant-reads",
    "multi-allelic": "to keep it, give --keep multiallelic",
    "missing": "to keep it, choose another --missing rule, or count its reads with --bam",
    "low depth": "to keep it, lower --min-depth",
    "no read counts": "to keep it, count its reads with --bam",
    "garbage": "to keep it, take it off the garbage list of the params",
    "not_in_tree": "to keep it, add it to a cluster",
    "germline": "check it against a normal sample",
}
GENERAL_ADVICE = "check its reads and copy number before you conclude anything about the gene"


def warn_of_genes(
    genes: Sequence[str], reads: Reads, clone_of: Ints, exclusions: Sequence[tuple[str, ...]]
) -> list[str]:
    if not genes:
        return []
    if {*reads.genes, *(gene for *_, gene in exclusions)} <= NO_GENE:
        return ["--genes was given, but no mutation has a gene. Annotate the calls, as with VEP or SnpEff."]
    wanted = {gene.casefold() for gene in genes}
    # A second record of a mutation is an exclusion too, although the mutation is in the tree.
    placed = {name for name, clone in zip(reads.names or reads.ids, clone_of.tolist(), strict=True) if clone}
    reasons: dict[str, dict[str, str]] = defaultdict(dict)  # by gene and mutation
    for name, _, reason, _, gene in exclusions:
        if gene.casefold() in wanted and name not in placed:
            reasons[gene].setdefault(name, str(reason))
    warnings = [describe(gene, reasons[gene]) for gene in list(reasons)[:MOST_GENES]]
    if rest := list(reasons)[MOST_GENES:]:
        warnings.append(f"Mutations of {name_some(rest, 30)} were left out too. Check tables/exclusions.tsv.")
    return warnings


def describe(gene: str, reasons: dict[str, str]) -> str:
    cases = [
        f"{shorten(name, 60)} ({reason}; {advice_for(reason)})"
        for name, reason in list(reasons.items())[:MOST_MUTATIONS]
    ]
    return (
        f"{gene}, a gene of --genes, has {counted(len(reasons), 'mutation')} left out of the tree: "
        f"{', '.join(cases)}{' and others' * (len(reasons) > MOST_MUTATIONS)}. See tables/exclusions.tsv."
    )


def advice_for(reason: str) -> str:
    return next((advice for word, advice in ADVICE.items() if word in reason), GENERAL_ADVICE)
