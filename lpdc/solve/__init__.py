"""The engine: search finds plans, the MILP and relaxations improve and bound them."""
