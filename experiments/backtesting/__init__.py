"""Back-tests: recorded requests replayed under policies that plan only on the past."""
