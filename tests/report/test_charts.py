"""The charts of `compare` and `solve`, as drawn."""

import pytest
from matplotlib.colors import to_hex

from experiments import compare, solve
from experiments.report.drawing import figure_of
from experiments.report.style import Palette
from sim import MNL, Market, Segment
from tests.report.conftest import NAMES
from tests.report.layout import faults

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def on_a_phone(awkward):
    return {chart.key: figure_of(chart, narrow=True) for chart in awkward.report().charts}


def test_awkward_names_fit_every_chart_on_a_phone(on_a_phone):
    assert {key: found for key, figure in on_a_phone.items() if (found := faults(figure))} == {}


def test_a_policy_keeps_its_colour_however_a_chart_sorts(awkward, on_a_phone):
    colours = list(map(Palette(NAMES).colour, NAMES))
    ranking = awkward.policies.sort_values("gap_pct", kind="stable").index.tolist()
    assert ranking != sorted(ranking)

    def bars(key):
        return [to_hex(bar.get_facecolor()) for bar in on_a_phone[key].axes[0].containers[-1]]

    assert bars("gaps") == [colours[place] for place in ranking]
    assert bars("revenues") == colours
    assert [line.get_color() for line in on_a_phone["booking_curves"].axes[0].lines[:6]] == colours


def test_the_map_puts_the_dearest_fare_where_seats_are_few_and_time_is_long():
    figures = solve("two-fares", "dp").figures()
    assert list(figures) == ["gaps", "frontier", "offers", "bid_prices"]
    mesh, legend = figures["offers"].axes[0].collections[0], figures["offers"].legends[0]
    dear, cheap = (to_hex(patch.get_facecolor()) for patch in legend.legend_handles)
    corners, colours = mesh.get_coordinates(), mesh.get_array()
    assert (corners[0, 0].tolist(), to_hex(colours[0, 0].data)) == ([1, 0.5], dear)
    assert (corners[-1, -1].tolist(), to_hex(colours[-1, -1].data)) == ([0, 28.5], cheap)


def test_a_market_without_seats_or_customers_still_draws():
    result = compare(Market({"Y": 9}, 0, [Segment(0, MNL({"Y": 1}))]), "fcfs", replications=2)
    assert list(result.figures()) == ["gaps", "revenues", "fare_mix", "booking_curves", "timeline"]
