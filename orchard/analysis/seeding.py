"""Which clones of the primary tumour each other site descends from.

The seeding clone of a site's cells is their most recent ancestor that is also found in the primary. That does not say
by which route they came: one metastasis may have seeded another.
"""

from dataclasses import dataclass

import numpy as np

from orchard.analysis.answers import Z_95, Answers
from orchard.analysis.clonality import with_ancestors
from orchard.analysis.purity import NOT_DETECTED
from orchard.model.arrays import Bools, Floats, Ints

LEAST_Z = 3.0  # standard errors; many clones and samples are tested, so two would find cells that are not there
LEAST_CCF = 0.05  # real calls have a background of a per cent or two where a clone is absent
LEAST_PART = 0.1  # of a clone's CCF: a smaller remainder may come from a slight error in copy number
ALTERNATIVE_SUPPORT = 0.1  # another clone is listed as a possible seed from this support
UNRELATED = "unrelated"


@dataclass(frozen=True, eq=False)
class Seeding:
    site: str
    pattern: str  # monoclonal, polyclonal, UNRELATED or NOT_DETECTED
    pattern_support: float | None
    clones: list[int]
    shares: list[float]  # of the site's cancer cells that descend from each
    supports: list[float | None]
    alternatives: dict[int, float]  # other clones that some replicates choose, with their support


def standard_errors(answers: Answers) -> Floats:
    """Of the CCFs, from the wider side of each interval, since the other may be cut off at 0 or 1."""
    low, high = answers.ccf_range
    half_width: Floats = np.nan_to_num(np.maximum(high - answers.ccf, answers.ccf - low))
    return half_width / Z_95


def remainders(parents: Ints, ccf: Floats, error: Floats, among: Bools, strictness: float = 1) -> tuple[Floats, Bools]:
    """Each clone's CCF less those of its children `among` a set of clones, and whether that is clearly above 0."""
    rest, variance, children = ccf.copy(), error**2, np.flatnonzero(among[1:]) + 1
    np.subtract.at(rest, parents[children - 1], ccf[children])
    np.add.at(variance, parents[children - 1], error[children] ** 2)
    rest[~among] = rest[0] = 0
    return rest, rest > np.maximum(LEAST_Z * np.sqrt(variance), strictness * np.maximum(LEAST_PART * ccf, LEAST_CCF))


def clones_in(columns: list[int], rest: Floats, is_significant: Bools) -> Bools:
    """Those with a clear remainder in any of these samples or, if the reads are too thin for that, the largest."""
    found: Bools = np.asarray(is_significant[:, columns].any(axis=1))
    largest = rest[:, columns].max(axis=1)
    found[largest.argmax()] |= largest.max() > 0.5
    return found


def seeds(
    parents: Ints, ccf: Floats, error: Floats, primary: list[int], sites: list[list[int]], strictness: float = 1
) -> tuple[Bools, Floats]:
    """Sites x clones: which seeded each. And the remainders, by clone and sample."""
    seen = (ccf > np.maximum(LEAST_Z * error, strictness * LEAST_CCF)) | (ccf > 0.5)
    in_primary = with_ancestors(parents, np.asarray(seen[:, primary].any(axis=1)))
    rest, is_significant = remainders(parents, ccf, error, in_primary, strictness)
    return np.array([clones_in(columns, rest, is_significant) for columns in sites]), rest


def find_seeding(answers: Answers) -> list[Seeding]:
    """One for each site but the primary.

    Support redoes the rule on each replicate's tree, with the CCFs redrawn and the thresholds from half to double.
    """
    sites, detected, support = answers.sites, answers.purity.detected, answers.trees.support
    primary = [column for name in sites.primary for column in sites.columns[name]]
    others = {name: columns for name, columns in sites.columns.items() if name not in sites.primary}
    if not sites.are_given or not others or not detected[primary].any():
        return []
    ccf, error, groups = np.nan_to_num(answers.ccf), standard_errors(answers), list(others.values())
    best, rest = seeds(answers.parents, ccf, error, primary, groups)
    rng, trees = np.random.default_rng(0), support.drawn if support and support.drawn is not None else ()
    redrawn = ((tree, rng.normal(ccf, error).clip(0, 1), 2 ** rng.uniform(-1, 1)) for tree in trees)
    drawn = np.array([seeds(tree, again, error, primary, groups, factor)[0] for tree, again, factor in redrawn])
    result = []
    for index, (name, columns) in enumerate(others.items()):
        clones, with_cancer = np.flatnonzero(best[index]).tolist(), [at for at in columns if detected[at]]
        if not with_cancer:
            result.append(Seeding(name, NOT_DETECTED, None, [], [], [], {}))
            continue
        kind = min(len(clones), 2)
        pattern, shares = (UNRELATED, "monoclonal", "polyclonal")[kind], rest[clones][:, with_cancer].mean(axis=1)
        agreement, chances = None, {}
        if len(drawn):
            agreement = float((np.minimum(drawn[:, index].sum(axis=1), 2) == kind).mean())
            chances = dict(enumerate(drawn[:, index].mean(axis=0).tolist()))
        alternatives = {
            clone: chance for clone, chance in chances.items() if chance >= ALTERNATIVE_SUPPORT and clone not in clones
        }
        supports = [chances.get(clone) for clone in clones]
        result.append(Seeding(name, pattern, agreement, clones, shares.clip(0, 1).tolist(), supports, alternatives))
    return result


def clones_by_site(answers: Answers) -> dict[str, list[int]]:
    """The clones that have cells of their own at each site."""
    ccf, error = np.nan_to_num(answers.ccf), standard_errors(answers)
    rest, is_significant = remainders(answers.parents, ccf, error, np.ones(len(ccf), np.bool_))
    found = {name: clones_in(columns, rest, is_significant) for name, columns in answers.sites.columns.items()}
    for name, columns in answers.sites.columns.items():
        if not found[name].any() and rest[:, columns].max() > 0:
            found[name][rest[:, columns].max(axis=1).argmax()] = True
    return {name: np.flatnonzero(clones).tolist() for name, clones in found.items()}
