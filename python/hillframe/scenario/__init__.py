"""Scenario files: their schema, loading and starting states."""
