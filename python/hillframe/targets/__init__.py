"""Where a flight core can run, and the wires that reach it."""
