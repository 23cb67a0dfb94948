import pytest

from bipartite_recovery.kernels import compiled


def _running(name):
    if name == "compiled" and compiled.kernels() is None:
        pytest.skip("the kernels are not compiled")
    choices = {"compiled": compiled.kernels, "as Python": compiled.as_python, "none": lambda: None}
    with compiled.using(choices[name]()):
        yield compiled.kernels()


@pytest.fixture(scope="module", params=["compiled", "none"])
def either_install(request):
    """Runs a test as installed with a compiler, and as installed without."""
    yield from _running(request.param)


@pytest.fixture(scope="module", params=["compiled", "as Python"])
def kernels(request):
    """As Python, a kernel has its indices checked."""
    yield from _running(request.param)
