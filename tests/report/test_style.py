"""Colours, labels, and the layout check itself."""

import matplotlib
import pytest

from experiments.report import style
from experiments.report.content import Chart
from experiments.report.drawing import figure_of
from tests.report.layout import drawn_texts, faults


def drawn(draw, narrow=False):
    return figure_of(Chart("key", "Title", "", draw), narrow)


def test_two_hundred_policies_all_look_different():
    palette = style.Palette(names := [str(place) for place in range(200)])
    assert len({tuple(palette.line(name).values()) for name in names}) == 200
    assert len({palette.colour(name) for name in names[:12]}) == 12


def test_names_that_differ_only_where_they_are_cut_stay_apart():
    assert len(set(style.labels([f"{'a' * 40}{middle}{'z' * 40}" for middle in "123"]))) == 3


@pytest.mark.filterwarnings("error")
def test_a_legend_shows_every_name_and_none_as_mathematics():
    names = ["_hidden", "$\\nonsense{$", "\\$ and $", "経済", "\U00013000"]
    figure = drawn(lambda figure: style.Palette(names).legend(figure))
    texts = figure.legends[0].get_texts()
    shown = [text._preprocess_math(text.get_text()) for text in texts]
    assert shown[:3] == [(name, False) for name in names[:3]]
    assert shown[4] == ("\\U00013000", False)


@pytest.mark.parametrize(
    ("limits", "tick"), [((20_000.1, 20_000.5), "20,000.2"), ((0, 4e9), "2,000,000,000")]
)
def test_money_is_written_out_without_an_offset_and_fits_a_phone(limits, tick):
    def draw(figure):
        style.money_axis(figure.subplots(subplot_kw={"xlim": limits}).xaxis)

    figure = drawn(draw, narrow=True)
    assert tick in [words for words, _ in drawn_texts(figure)]
    assert faults(figure) == []


def test_the_users_matplotlib_settings_neither_count_nor_change():
    with matplotlib.rc_context({"axes.facecolor": "black", "font.size": 30}):
        figure = drawn(lambda figure: figure.subplots())
        assert figure.axes[0].get_facecolor() == (1, 1, 1, 1)
        assert matplotlib.rcParams["font.size"] == 30


def test_the_layout_check_finds_text_that_overlaps_or_is_cut_off():
    def draw(figure):
        for x, words in [(0.5, "one"), (0.51, "two"), (0.99, "three")]:
            figure.text(x, 0.5, words)

    assert faults(drawn(draw)) == ["'three' leaves the canvas", "'one' overlaps 'two'"]
