"""Markets whose answers are published, or were found by brute force over all offer sets."""

from sim import (
    GAM,
    MNL,
    Attrition,
    BookingCurve,
    ChoiceTable,
    Independent,
    Market,
    MarkovChain,
    Mixture,
    Ranked,
    Ranking,
    Segment,
)


def _mixed_logit(prices, capacity, *classes):
    fares = {str(number): price for number, price in enumerate(prices, 1)}
    parts = [(w, MNL(dict(zip(fares, v[1:], strict=True)), v[0])) for w, v in classes]
    return Market(fares, capacity, [Segment(25, Mixture(parts))])


def skips_a_fare(capacity=28):
    """Gallego (2013), Example 3: the efficient sets are {1} and {1, 3}."""
    return _mixed_logit([80, 40, 30], capacity, (1, [1, 5, 20, 1]), (1, [5, 1, 50, 50]))


def not_nested(capacity=18):
    """Gallego (2013), Example 4: five efficient sets of four fares."""
    classes = (1, [1, 5, 2, 300, 1]), (2, [1, 6, 4, 300, 1]), (3, [1, 0, 1, 300, 7])
    return _mixed_logit([11.5, 11, 10.8, 10.75], capacity, *classes)


def talluri_van_ryzin():
    offers = [{"Y": 0.3}, {"M": 0.4}, {"K": 0.5}, {"Y": 0.1, "M": 0.6}, {"Y": 0.3, "K": 0.5}]
    offers += [{"M": 0.4, "K": 0.5}, {"Y": 0.1, "M": 0.4, "K": 0.5}]
    return Market({"Y": 800, "M": 500, "K": 450}, 10, [Segment(15, ChoiceTable(offers))])


def five_fares():
    """Gallego and Topaloglu's independent demands."""
    means = {"A": 15, "B": 40, "C": 50, "D": 55, "E": 120}
    fares = {"A": 100, "B": 60, "C": 40, "D": 35, "E": 15}
    return Market(fares, 200, [Segment(280, Independent(means, 0))])


def mixed_models():
    moves = {"Y": {"M": 0.2}, "M": {"Y": 0.6, "K": 0.1}, "K": {"M": 0.3, "Y": 0.2}}
    markov = MarkovChain({"Y": 0.3, "M": 0.3, "K": 0.2}, moves)
    ranked = Ranked([Ranking(["K"], 0.5), Ranking(["K", "M"], 0.3), Ranking(["M", "Y"], 0.2)])
    gam = GAM({"Y": 0.5, "M": 1, "K": 1.5}, 1, {"M": 0.5, "K": 0.2})
    late = BookingCurve([30, 10, 0], [0, 0.2, 1])
    segments = [Segment(15, markov, curve=late), Segment(12, ranked), Segment(10, gam)]
    return Market({"Y": 800, "M": 500, "K": 450}, 20, segments, horizon=30)


def overbooking(denied_boarding_cost=600):
    attrition = Attrition(
        denied_boarding_cost=denied_boarding_cost,
        cancellation_rate=0.01,
        no_show=0.1,
        refund={"Y": 1, "M": 0.5},
    )
    segments = [Segment(90, MNL({"Y": 0.2, "M": 0.5, "Q": 1.2}))]
    return Market({"Y": 400, "M": 250, "Q": 150}, 30, segments, horizon=30, attrition=attrition)
