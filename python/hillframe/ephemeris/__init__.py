"""Recorded orbits."""
