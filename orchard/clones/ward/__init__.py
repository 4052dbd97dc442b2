"""The clustering method of the Orchard paper."""
