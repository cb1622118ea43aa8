from hypothesis import settings

from mebp.cache import ensure_compiled

settings.register_profile("quick", max_examples=12, derandomize=True, deadline=None, database=None)
settings.register_profile("thorough", max_examples=300, deadline=None)
settings.load_profile("quick")


def pytest_sessionstart():
    ensure_compiled()
