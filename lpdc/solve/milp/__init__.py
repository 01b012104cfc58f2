"""The tightened MILP."""
