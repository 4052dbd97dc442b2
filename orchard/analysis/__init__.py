"""What is read from a result: clonality, drivers, seeding, spectra and cohorts."""
