"""Variant calls from any source, gathered sample by sample, and the tables that hold them."""
