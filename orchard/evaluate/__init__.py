"""How well a result fits the reads, and how near it is to a known truth."""

from orchard.evaluate.evaluation import Comparison, Evaluation, EvaluationOptions, evaluate_trees
from orchard.evaluate.pairs import adjusted_rand_index
from orchard.evaluate.truth import truth_trees

__all__ = ["Comparison", "Evaluation", "EvaluationOptions", "adjusted_rand_index", "evaluate_trees", "truth_trees"]
