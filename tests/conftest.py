import gc
import os

from lpdc.solve import compile_engine


def pytest_configure(config):
    # A run in a child process must fail on a defect too, where a user's would only warn.
    os.environ["PYTHONWARNINGS"] = "error:A defect in lpdc,error:The bound"
    # Once, before the workers start, so that they do not each compile it.
    if getattr(config.option, "numprocesses", None):
        compile_engine()


def pytest_collection_finish():
    # The libraries' objects live until the end, and scanning them again and again is slow.
    gc.freeze()
    gc.set_threshold(20_000)
