"""Benchmarks and the synthetic cases that they run on."""
