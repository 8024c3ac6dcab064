"""What a run gives its user: the result, its files, and its orbits for other tools."""
