"""Reads BAM and CRAM files, and the reference genome."""
