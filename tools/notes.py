"""Tells the user of options that do nothing beside the others."""

import logging
from collections.abc import Mapping

log = logging.getLogger("orchard")


def note_idle(rules: Mapping[str, object]) -> None:
    """Each key says which option does nothing and why, and is logged if its value is true."""
    for message, applies in rules.items():
        if applies:
            log.info("note: %s", message)
