"""Ready-made clusters from a PyClone-VI or PhyClone table."""

import re
from collections import defaultdict

from orchard.formats.table import parse_number, read_table
from orchard.formats.text import AnyPath
from orchard.model.errors import InputError
from orchard.model.params import Clusters
from orchard.model.reads import Reads
from orchard.preprocess.genome.sites import bare_name

CLUSTER = ("cluster_id", "clone_id", "cluster")
CLUSTER_COLUMNS = ("mutation_id", CLUSTER)
OUTLIERS = "-1"
BYTES_LITERAL = re.compile(r"b'(.*)'")  # how some releases of PyClone-VI print every label
PLACE = re.compile(r"(?:.*?:)??((?:chr)?(?:\d\d?|[XY]))[:_](\d+)(?:[:_].*)?", re.IGNORECASE)


def read_clusters(path: AnyPath) -> dict[str, str]:
    """The cluster of each mutation. The table has a row per mutation and sample."""
    table = read_table(path, [CLUSTER_COLUMNS], "a cluster table")
    cluster_of: dict[str, str] = {}
    for row, (label, cluster) in enumerate(zip(table.text("mutation_id"), table.text(*CLUSTER), strict=True)):
        label = found[1] if (found := BYTES_LITERAL.fullmatch(label)) else label
        cluster = f"{number:.15g}" if (number := parse_number(cluster)) == number else cluster
        if not label or not cluster:
            raise table.fault(row, "the mutation or its cluster is empty; give both")
        if cluster_of.setdefault(label, cluster) != cluster:
            raise table.fault(row, f"{label!r} is in cluster {cluster_of[label]} and again in {cluster}; keep one")
    return cluster_of


def apply_clusters(cluster_of: dict[str, str], reads: Reads, path: AnyPath) -> tuple[Clusters, tuple[str, ...]]:
    """The clusters and the garbage. A label that is not a mutation's name is matched by chromosome and position."""
    names = set(reads.names)
    at_place = defaultdict(set)
    for label, cluster in cluster_of.items():
        if label not in names:
            at_place[place_of(label)].add(cluster)
    members = defaultdict(list)
    for mutation, name in zip(reads.ids, reads.names, strict=True):
        found = {cluster_of[name]} if name in cluster_of else at_place[place_of(name)]
        members[min(found) if len(found) == 1 else OUTLIERS].append(mutation)
    garbage = tuple(members.pop(OUTLIERS, ()))
    if not members:
        raise InputError(f"it puts none of the mutations in a cluster; their names look like {reads.names[0]!r}", path)
    return tuple(tuple(members[cluster]) for cluster in sorted(members, key=lambda name: (len(name), name))), garbage


def place_of(label: str) -> str:
    return f"{bare_name(found[1])}:{found[2]}" if (found := PLACE.fullmatch(label)) else label
