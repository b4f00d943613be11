import pytest

from tests.app.serving import serving


@pytest.fixture(scope="session")
def server():
    with serving("--max-upload", 5) as running:
        yield running
