"""Studies built on the bench: comparisons of models, the papers' results and campaigns."""
