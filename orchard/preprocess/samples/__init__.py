"""Which patients and samples the inputs hold, and which files and facts belong to each."""
