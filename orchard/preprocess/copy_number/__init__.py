"""Segments and purity from copy-number callers, joined to the mutations."""
