"""An evaluation as the measures and tables that `orchard evaluate` prints."""

from dataclasses import asdict
from typing import Any

import numpy as np

from orchard.evaluate.evaluation import Evaluation
from orchard.model.trees import Trees


def summarise(evaluation: Evaluation, trees: Trees) -> dict[str, Any]:
    return (asdict(evaluation.comparison) if evaluation.comparison else {}) | {
        "log_perplexity": evaluation.log_perplexity,
        "excess_bits": float(evaluation.excess_bits.mean()),
        "mutations": len(evaluation.ids),
        "nodes": trees.n_nodes,
        "trees": evaluation.n_trees,
    }


def fit_tables(evaluation: Evaluation, samples: tuple[str, ...]) -> dict[str, list[dict[str, Any]]]:
    """Samples in their own order, and mutations from the worst fit to the best."""
    bits, excess = evaluation.bits, evaluation.excess_bits
    by_sample = zip(samples, bits.mean(axis=0).tolist(), excess.mean(axis=0).tolist(), strict=True)
    order = np.argsort(-excess.mean(axis=1), kind="stable")
    columns = (
        order,
        evaluation.nodes[order],
        bits.mean(axis=1)[order],
        excess.mean(axis=1)[order],
        excess.argmax(axis=1)[order],
    )
    return {
        "per_sample": [{"sample": name, "log_perplexity": mean, "excess_bits": over} for name, mean, over in by_sample],
        "per_mutation": [
            {
                "id": evaluation.ids[row],
                "node": node,
                "log_perplexity": mean,
                "excess_bits": over,
                "worst_sample": samples[worst],
            }
            for row, node, mean, over, worst in zip(*(column.tolist() for column in columns), strict=True)
        ],
    }
