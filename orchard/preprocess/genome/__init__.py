"""Chromosomes, alleles and intervals, made comparable between files, and the way to htslib."""
