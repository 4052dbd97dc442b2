"""Joins the steps to each other and to their files."""
