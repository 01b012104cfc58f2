"""Cores that a search which has converged lends to the bounds."""

import threading

from lpdc.solve.budget import Budget

_POLL_SECONDS = 0.02


class SpareCores:
    def __init__(self) -> None:
        self._lenders: list[int] = []
        self._given_back = threading.Event()

    @property
    def count(self) -> int:
        return len(self._lenders)

    def lend(self, budget: Budget) -> None:
        """Rest until the cores are given back, or the budget is spent."""
        self._lenders.append(threading.get_ident())
        while not (self._given_back.wait(_POLL_SECONDS) or budget.spent):
            pass
        self._lenders.remove(threading.get_ident())

    def give_back(self) -> None:
        self._given_back.set()
