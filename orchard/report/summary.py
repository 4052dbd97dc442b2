"""The result in numbers, for programs and for MultiQC."""

import json
import math
from collections import Counter
from typing import Any

from orchard.model.trees import WELL_SUPPORTED
from orchard.model.version import VERSION
from orchard.report.findings import Findings
from orchard.report.purity import NOT_DETECTED
from orchard.report.seeding import find_seeding

SUMMARY_VERSION = 1
MULTIQC_COLUMNS: dict[str, dict[str, Any]] = {
    "n_samples": {"title": "Samples", "description": "Tumour samples"},
    "n_mutations": {"title": "Mutations", "description": "Mutations in the tree"},
    "n_excluded": {"title": "Excluded", "description": "Records and mutations that are in no clone"},
    "n_clones": {"title": "Clones", "description": "Nodes of the tree, not counting the normal cells"},
    "n_well_supported_edges": {
        "title": "Supported edges",
        "description": f"Edges with support of {WELL_SUPPORTED} or more",
    },
    "lowest_edge_support": {"title": "Lowest support", "description": "Of any edge", "max": 1, "format": "{:.2f}"},
    "vaf_rmse": {"title": "VAF error", "description": "Root mean square of observed less fitted", "format": "{:.3f}"},
    "n_warnings": {"title": "Warnings", "description": "Listed at the top of report.html"},
}


def summarise(findings: Findings) -> dict[str, Any]:
    trees, support = findings.trees, findings.trees.support
    return {
        "summary_version": SUMMARY_VERSION,
        "orchard_version": VERSION,
        "patient": findings.options.patient,
        "n_samples": len(trees.samples),
        "n_mutations": sum(findings.sizes),
        "n_excluded": len(findings.exclusions),
        "n_clones": trees.n_nodes,
        "n_trees": len(trees),
        "n_warnings": len(findings.warnings),
        "log_likelihood": trees.best.log_likelihood,
        "vaf_rmse": None if findings.vaf_error is None else round(findings.vaf_error, 6),
        "support_replicates": support.replicates if support else None,
        "n_well_supported_edges": trees.n_nodes - len(findings.weak_edges) if support else None,
        "lowest_edge_support": float(support.edges.min()) if support else None,
        "warnings": findings.warnings,
        "excluded_by_reason": dict(Counter(reason for _, _, reason, *_ in findings.exclusions).most_common()),
        "samples": [describe_sample(findings, column) for column in range(len(trees.samples))],
        "clones": [
            {"clone": n, "parent": parent, "mutations": findings.sizes[n], "support": findings.edge_support[n]}
            for n, parent in enumerate(findings.parents.tolist(), 1)
        ],
        "seed": trees.seed,
        "steps": findings.steps,
        "n_founders": len(findings.founders),
        "founders": findings.founders,
        "genes": list(findings.options.genes),
        "primary_sites": findings.sites.primary if findings.sites.are_given else [],
        "seeding": [
            {"site": site.site, "seeding": site.pattern, "support": site.pattern_support, "clones": site.clones}
            for site in find_seeding(findings)
        ],
    }


def describe_sample(findings: Findings, column: int) -> dict[str, Any]:
    trees, purity = findings.trees, findings.purity
    limit = float(purity.detection_limit[column])
    return {
        "name": trees.samples[column],
        "given_purity": purity.given[column],
        "fitted_purity": round(float(purity.fitted[column]), 6),
        "purity": round(float(purity.used[column]), 6),
        "purity_source": purity.sources[column],
        "cancer": "detected" if purity.detected[column] else NOT_DETECTED,
        "detection_limit": None if math.isnan(limit) else float(f"{limit:.3g}"),
        "time": trees.times[column] or None if trees.times else None,
        "site": trees.sites[column] or None if trees.sites else None,
    }


def multiqc_content(summary: dict[str, Any]) -> dict[str, Any]:
    """One row of a table. MultiQC joins the rows of all files that have the same id."""
    # MultiQC puts a row's name into its page unescaped, and cuts it at the last slash.
    row_name = summary["patient"].translate(str.maketrans("<>&\"'/", "______"))
    return {
        "id": "orchard",
        "section_name": "Orchard",
        "description": "Clone trees from bulk DNA sequencing, one row for each patient.",
        "plot_type": "table",
        "pconfig": {"id": "orchard_table", "title": "Orchard: clone trees", "col1_header": "Patient"},
        "headers": {key: {"min": 0, "format": "{:,.0f}", **column} for key, column in MULTIQC_COLUMNS.items()},
        "data": {row_name: {key: summary[key] for key in MULTIQC_COLUMNS if summary[key] is not None}},
    }


def format_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2) + "\n"
