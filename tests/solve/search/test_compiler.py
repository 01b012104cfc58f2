import numpy as np

from lpdc.solve.search import compiler


def test_it_compiles_where_no_cache_can_be_written(monkeypatch):
    def nowhere_to_write(self):
        raise RuntimeError("cannot cache function: no locator available")

    monkeypatch.setattr("numba.core.dispatcher.Dispatcher.enable_caching", nowhere_to_write)
    assert compiler.entry_point(lambda numbers: numbers[0] + 1)(np.array([1])) == 2
