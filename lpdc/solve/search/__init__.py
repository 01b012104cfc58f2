"""Simulated annealing on the worker x step grid, compiled with Numba. See docs/engine.md."""
