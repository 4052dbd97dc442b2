"""Chooses the mutations to keep, and fills the cells that have no call."""
