"""A flight computer set up from a scenario: its table, its commands and its target."""
