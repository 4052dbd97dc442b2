"""The clone model: from read counts to clones, their tree, and how far to trust it."""
