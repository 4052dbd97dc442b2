"""Reads VCF and BCF files, as each caller writes them."""
