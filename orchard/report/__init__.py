"""Tables, figures and the page for a result. Importing this imports neither matplotlib nor pandas."""

from orchard.analysis.answers import ExclusionRow
from orchard.analysis.options import ReportOptions
from orchard.report.render import REPORT_FILES
from orchard.report.shown import ShownAnswers

__all__ = ["REPORT_FILES", "ExclusionRow", "ReportOptions", "ShownAnswers"]
