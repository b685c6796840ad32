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
    bins, total, count = guide.shape[1], elapsed[-1], 0
    kinds = np.arange(thresholds.shape[1])
    segment_of, first_choice_of = kinds // outcomes, kinds % outcomes
    for departure in range(len(factors)):
        stream = _stream(key, first_departure + departure)
        starts[departure], mean_gap = count, 1 / factors[departure]
        clock, position = -math.log(_uniform(stream, 0)) * mean_gap, 1
        for piece in range(len(knots) - 1):
            begin, end = elapsed[piece], elapsed[piece + 1]
            pace = (knots[piece] - knots[piece + 1]) / (end - begin)
            while clock < end:
                if count == len(draw):
                    return False
                i, chance = np.uint64(count), _uniform(stream, position)
                kind = np.uint64(guide[piece, np.uint64(np.int64(chance * bins))])
                while thresholds[piece, kind] <= chance:
                    kind += np.uint64(1)
                time_to_go[i] = min(knots[piece + 1] + (end - clock) * pace, knots[piece])
                segment[i], first_choice[i] = segment_of[kind], first_choice_of[kind]
                draw[i] = _uniform(stream, position + 1)
                clock -= math.log(_uniform(stream, position + 2)) * mean_gap
                count, position = count + 1, position + 3
            if clock >= total:
                break
    starts[-1] = count
    return True
