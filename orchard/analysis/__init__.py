"""What is read from a result: clonality, drivers and their order, other trees, seeding, spectra and cohorts."""
