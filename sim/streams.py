"""Random numbers that belong to a departure, and the Poisson arrivals made from them.

Each departure has its own SplitMix64 stream (Steele, Lea and Flood, 2014), started at a hash of
the seed and its number. Any departure can therefore be drawn alone, and no result depends on how
the work is divided. A NumPy generator for each departure would cost more than selling it does.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.jit import inlined, kernel

AT_ONCE = 32
"""Customers whose numbers are drawn in one loop, which the processor does side by side."""
ONE = np.uint64(1)
LOG_TWO = math.log(2)
ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Clock(NamedTuple):
    """Who comes when. Gaps are exponential in expected arrivals, which are `elapsed` at `knots`.

    Within a piece of time, a customer's kind (segment * outcomes + first choice) is the first of
    `thresholds[piece]` above a uniform number, and `guide[piece]` says where to start looking.
    """

    elapsed: Floats
    knots: Floats
    thresholds: Floats
    guide: Ints
    outcomes: int


@inlined
def _scramble(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def _stream(key: np.uint64, departure: int) -> np.uint64:
    return _scramble(key + GOLDEN * np.uint64(departure))


@inlined
def _uniform(stream: np.uint64, position: int) -> float:
    """The number at `position` in a stream, strictly between 0 and 1."""
    bits = _scramble(stream + GOLDEN * np.uint64(position + 1)) >> np.uint64(12)
    return (np.int64(bits) + 0.5) * 2.0**-52


@inlined
def _minus_log(value: float) -> float:
    """-log(value), to the last digit or two, in arithmetic that the compiler can vectorise.

    The library's log takes one number at a time, and would be most of the cost of a draw. Here a
    value is split into 2^e * m with m near 1, and log m = 2 atanh((m - 1) / (m + 1)).
    """
    bits = np.float64(value).view(np.int64)
    power = (bits - ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return -(power * LOG_TWO + ratio * series)


@kernel
def uniforms(key: np.uint64, first_departure: int, starts: Ints) -> Floats:
    """One uniform number for each customer of consecutive departures."""
    numbers = np.empty(starts[-1])
    for departure in range(len(starts) - 1):
        stream = _stream(key, first_departure + departure)
        for position in range(starts[departure + 1] - starts[departure]):
            numbers[starts[departure] + position] = _uniform(stream, position)
    return numbers


@kernel
def arrive(
    key: np.uint64,
    first_departure: int,
    factors: Floats,
    plan: Clock,
    starts: Ints,
    time_to_go: Floats,
    segment: Ints,
    first_choice: Ints,
    draw: Floats,
) -> bool:
    """Fill the last five arrays with customers; return False if they are too short."""
    elapsed, knots, thresholds, guide, outcomes = plan
    bins, count = guide.shape[1], np.uint64(0)
    kinds = np.arange(thresholds.shape[1])
    segment_of, first_choice_of = kinds // outcomes, kinds % outcomes
    gaps, chances, draws = np.empty(AT_ONCE), np.empty(AT_ONCE), np.empty(AT_ONCE)
    for departure in range(len(factors)):
        stream = _stream(key, first_departure + departure)
        starts[departure], mean_gap = count, 1 / factors[departure]
        clock, drawn, piece, end, pace = 0.0, 0, -1, 0.0, 0.0
        while clock < elapsed[-1]:
            if count + AT_ONCE > len(draw):
                return False
            for k in range(AT_ONCE):
                gaps[k] = _minus_log(_uniform(stream, 3 * (drawn + k)))
                chances[k] = _uniform(stream, 3 * (drawn + k) + 1)
                draws[k] = _uniform(stream, 3 * (drawn + k) + 2)
            drawn += AT_ONCE
            for k in range(AT_ONCE):
                clock += gaps[k] * mean_gap
                if clock >= end:
                    if clock >= elapsed[-1]:
                        break
                    while clock >= end:
                        piece += 1
                        end = elapsed[piece + 1]
                    pace = (knots[piece] - knots[piece + 1]) / (end - elapsed[piece])
                row = np.uint64(piece)
                kind = np.uint64(guide[row, np.uint64(np.int64(chances[k] * bins))])
                while thresholds[row, kind] <= chances[k]:
                    kind += ONE
                time_to_go[count] = min(knots[row + ONE] + (end - clock) * pace, knots[row])
                segment[count], first_choice[count] = segment_of[kind], first_choice_of[kind]
                draw[count] = draws[k]
                count += ONE
    starts[-1] = count
    return True
