"""Timing benchmarks."""
