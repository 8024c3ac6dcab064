"""The judge: what was asked comes from the scenario, and what happened from the truth."""
