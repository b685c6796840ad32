"""Property tests try the same examples on every run, and leave nothing behind."""

from hypothesis import HealthCheck, settings

# The first example of a test may wait for Numba to compile, so nothing is timed.
settings.register_profile(
    "farelab",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("farelab")
