"""A user's own control: when it is asked, what it remembers, and how its errors read."""

import threading

import numpy as np
import pytest

from sim import CompiledEngine, Control, Demand, InputError, NestedLimits, PolicyError, SimPyEngine
from tests.markets import two_fares
from tests.sim.helpers import FARES, in_line, loyal, one_departure, sold, wants


class Answering(Control):
    def __init__(self, offer, replan=None, checkpoints=()):
        self.answer, self.successor, self.checkpoints = offer, replan, checkpoints

    def offer(self, state):
        return self.answer(state)

    def replan(self, state):
        return self.successor(state)


class Counting:
    """Opens everything for its first few answers."""

    def __init__(self):
        self.asked = []

    def offer(self, state):
        self.asked.append(state.time_to_go)
        return state.fares if len(self.asked) < 12 else ["Y"]


class CountingControl(Counting, Control):
    pass


class CountingLimits(Counting, NestedLimits):
    offers = ()


def test_a_rule_in_python_sells_as_the_same_limits_do():
    market, limits = two_fares(), NestedLimits([["Y"], ["Y", "Q"]], [9])
    rule = Answering(lambda state: state.fares if state.seats_left > 9 else "Y")
    engine = SimPyEngine(market, {"rule": rule, "limits": limits})
    ours, theirs = engine.sell(Demand(market).draw(range(30))).revenue
    assert ours.tolist() == theirs.tolist()


def test_a_control_is_asked_at_the_opening_each_arrival_and_each_sale_until_sold_out():
    seen = []
    rule = Answering(lambda s: seen.append((s.time_to_go, s.seats_left, s.sold["Q"])) or FARES)
    sold(loyal(2), rule, one_departure(wants("Q", 8), wants(None, 6), wants("Y", 4), wants("Y", 2)))
    assert seen == [(10, 2, 0), (8, 2, 0), (8, 1, 1), (6, 1, 1), (4, 1, 1)]


@pytest.mark.parametrize("kind", [Counting, CountingControl, CountingLimits])
def test_what_a_control_remembers_does_not_leak_between_departures(kind):
    market, control = two_fares(), kind()
    demand, engine = Demand(market), SimPyEngine(market, {"it": control})
    alone = [engine.sell(demand.draw(range(k, k + 1))).revenue.item() for k in range(6)]
    assert engine.sell(demand.draw(range(6))).revenue[0].tolist() == alone
    assert control.asked == []


@pytest.mark.parametrize("base", [object, Control])
def test_a_control_that_cannot_be_copied_may_define_start(base):
    class Locked(base):
        def __init__(self):
            self.lock = threading.Lock()

        def offer(self, state):
            return ["Y"]

    with pytest.raises(PolicyError, match=r"policy 'mine': could not be copied.*define start\(\)"):
        sold(loyal(2), Locked(), in_line("QY"))
    Locked.start = lambda self: Locked()
    assert sold(loyal(2), Locked(), in_line("QY")) == "Y"


def test_checkpoints_within_the_horizon_are_met_once_in_order_and_before_that_moments_customers():
    seen = []

    def replan(state):
        seen.append((state.time_to_go, state.seats_left))
        return Answering(lambda state: ["Y", "M"] if len(seen) == 1 else ["Q"], replan)

    control = Answering(lambda state: ["Y"], replan, checkpoints=[0.3, 99, 6.1, 0, 6.1])
    people = wants("M", 7), wants("Y", 6.7), wants("M", 6.1), wants("Q", 0.4), wants("Q", 0.3)
    assert sold(loyal(5), control, one_departure(*people)) == "YMQ"
    assert seen == [(6.1, 4), (0.3, 3), (0, 2)]


@pytest.mark.parametrize("base", [object, Control])
def test_a_control_may_replan_itself_in_place(base):
    class Relenting(base):
        checkpoints, fares = (5,), ("Y",)

        def offer(self, state):
            return self.fares

        def replan(self, state):
            self.fares = FARES

    assert sold(loyal(5), Relenting(), in_line("QMMQ")) == "MQ"


@pytest.mark.parametrize("form", [list, set, tuple, iter, np.array, dict.fromkeys])
def test_an_offer_may_be_any_collection_of_names(form):
    assert sold(loyal(5), Answering(lambda state: form(["Y", "Q"])), in_line("QMY")) == "QY"


def take_a_seat(state):
    state.seats_left -= 1
    return []


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda state: 1 / 0, r"raised ZeroDivisionError.*test_user_controls.py, line \d+"),
        (lambda state: ["Y", "q"], "offered an unknown fare 'q'; did you mean 'Q'"),
        (lambda state: [0, 1], "offered an unknown fare 0"),
        (lambda state: None, "returned None"),
        (lambda state: False, "returned False"),
        (lambda state: {"Y": True, "Q": False}, "return the names of the open fares"),
        (take_a_seat, "changed state.seats_left"),
    ],
)
def test_a_mistake_names_the_policy_and_the_state(mistake, cause):
    control = Answering(lambda state: mistake(state) if state.time_to_go < 6 else FARES)
    with pytest.raises(
        PolicyError, match=f"^policy 'mine' at time_to_go=5, seats_left=2: .*{cause}"
    ):
        sold(loyal(3), control, in_line("QMY"))


@pytest.mark.parametrize(
    ("replan", "cause"),
    [
        (lambda state: {}["x"], r"replan\(\) raised KeyError"),
        (lambda state: ["Y"], r"replan\(\): expected an object with an offer"),
        (lambda state: NestedLimits([["Z"]], []), "offered an unknown fare 'Z'"),
    ],
)
def test_a_mistake_at_a_checkpoint_names_the_policy_and_the_state(replan, cause):
    with pytest.raises(PolicyError, match=f"^policy 'mine' at time_to_go=7, seats_left=2: {cause}"):
        sold(loyal(3), Answering(lambda state: FARES, replan, [7]), in_line("QMY"))


@pytest.mark.parametrize("control", [CountingControl(), CountingLimits()])
def test_the_compiled_engine_refuses_python_code_by_name(control):
    with pytest.raises(InputError, match=r"policy 'mine': the compiled engine cannot .* Python"):
        CompiledEngine(loyal(3), {"mine": control})
