"""Fixtures for the tests of what a release promised."""
import pytest

from tests.release import frozen


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """The folder of the release's site files, scenarios and data. Tests do not write to it."""
    return frozen.unpack_inputs(tmp_path_factory.mktemp("release"))
