"""Questions about the data. A check reports what it finds; it never edits a fit."""
