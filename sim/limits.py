"""The largest inputs accepted. Each is far above real use, and checked before allocating."""

CAPACITY = 100_000
FARES = 500
SEGMENTS = 200
ARRIVALS = 1_000_000
CURVE_POINTS = 10_000
PARTY_SIZE = 50
PRICE = 1e12
DEMAND_CV = 2.0
REPLICATIONS = 10**10
SEATS_TIMES_ARRIVALS = 5 * 10**9
"""Dynamic programs and exact values take time in proportion to this product."""
CURVE_CELLS = 10**8
"""The distinct times in all booking curves, times the segments, times the fares."""
CANCELLATIONS = 50.0
"""The cancellation rate times the horizon."""
