from tests.core.conftest import engine  # noqa: F401
