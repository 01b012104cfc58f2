"""Simulated annealing on the worker x period grid, compiled with Numba. See docs/engine.md."""
