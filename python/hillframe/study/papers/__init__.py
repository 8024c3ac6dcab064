"""Each source paper's results, recomputed."""
