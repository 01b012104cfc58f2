from lpdc.solve import compile_engine


def pytest_configure(config):
    # Once, before the workers start, so that they do not each compile it.
    if getattr(config.option, "numprocesses", None):
        compile_engine()
