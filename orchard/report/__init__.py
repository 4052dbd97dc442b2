"""Tables, figures and the page for a result. Importing this imports neither matplotlib nor pandas."""

from orchard.report.findings import ExclusionRow, Findings
from orchard.report.options import ReportOptions
from orchard.report.render import REPORT_FILES

__all__ = ["REPORT_FILES", "ExclusionRow", "Findings", "ReportOptions"]
