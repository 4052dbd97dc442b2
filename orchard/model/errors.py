"""The failures that a user can correct. Anything else is a bug and keeps its traceback."""

from os import PathLike


class OrchardError(Exception):
    """A fault in the data or in reading or writing it. The message says where it is and how to correct it."""

    def __init__(self, message: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        self.path = path
        self.line = line
        place = f"{path}, line {line}" if line is not None else path
        super().__init__(message if path is None else f"{place}: {message}")


class InputError(OrchardError):
    """The data is malformed, inconsistent or past a limit."""


class OutputError(OrchardError):
    """A result cannot be written."""


class OptionError(OrchardError, ValueError):
    """An option is out of range or clashes with another."""


def name_some(names: list[str], most: int = 5) -> str:
    """Quote the first few names for a message, and count the rest."""
    shown = ", ".join(repr(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
