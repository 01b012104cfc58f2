"""The paper's model, corrected and tightened, in CVXPY. docs/model.md has the formulation."""

from lpdc.solve.milp.backends import check_solver
from lpdc.solve.milp.export import write_mps
from lpdc.solve.milp.scope import check_size, model_size
from lpdc.solve.milp.solving import Answer, optimise_amounts, solve_model

__all__ = [
    "Answer",
    "check_size",
    "check_solver",
    "model_size",
    "optimise_amounts",
    "solve_model",
    "write_mps",
]
