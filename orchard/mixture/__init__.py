"""The clone model: a mixture over clones and histories, under one observation model. Clustering and support use it."""
