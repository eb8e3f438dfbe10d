"""The equations on the page are read back, and must hold for the run's own values."""

import re

import numpy as np
import pytest
from report.mathml import sides
from report.pages import example, of_class, section, text
from schematics.random_systems import controlled_system
from scipy.integrate import cumulative_trapezoid
from support import EXAMPLES, GRAVITY

import analog2spice
from analog2spice import System

NUMPY = {"min": np.minimum, "max": np.maximum, "ln": np.log, "exp": np.exp, "atan": np.arctan}
NUMPY["where"] = np.where


def equations(element, column):
    return [sides(each) for half in of_class(element, column) for each in of_class(half, "equation")]


def machine_lines(page):
    halves = of_class(section(page, "equations"), "electrical")
    return [(sides(line[0]), text(line[1])) for half in halves for line in of_class(half, "line")]


@pytest.mark.parametrize("name", ["pumping-plant", "surge-tank", "pump-trip", "loop"])
def test_each_unit_has_one_machine_equation_and_its_voltages_obey_it(name):
    page = example(name, "opamp")
    patch, vectors = page.result._circuit.patch, page.result._vectors
    volts = {net: vectors[vector] for net, vector in patch.vectors.items()} | {
        "ref_pos": 100,
        "ref_neg": -100,
    }
    scope = NUMPY | {
        "at": volts.__getitem__,
        "integral": lambda rate: cumulative_trapezoid(rate, vectors["time"], initial=0),
    }
    lines = machine_lines(page)
    assert sorted(left for (left, _), _ in lines) == sorted(f"at({unit.name!r})" for unit in patch.units)
    # A fast integrator magnifies the rounding of its printed gains, and a curve is not printed.
    checked = [pair for pair, remark in lines if "call" not in pair[1] and "fast" not in remark]
    assert len(checked) > 0.6 * len(lines)
    for left, right in checked:
        assert np.abs(eval(left, scope) - eval(right, scope)).max() < 0.2, (left, right)


class Card:
    """Works out a letter from the run, from the list of constants, or from the equation that defines it."""

    def __init__(self, card, column, result):
        self.result, self.name = result, text(of_class(card, "name")[0])
        self.equations = equations(card, column)
        self.defined = dict(pair for term in of_class(card, "term") if len(pair := sides(term)) == 2)
        self.meanings = {sides(item[0])[0]: text(item[1]) for item in card.iterfind(".//li")}
        self.scope = NUMPY | {"at": self.at, "call": self.call}
        self.scope["rate"] = lambda values: np.gradient(values, result.time)

    def measured(self, letter):
        sign, _, below = letter.partition("_")
        kinds = {"H": "head", "v": "head", "Q": "flow", "i": "flow"}
        own = {"N": "speed", "v_speed": "speed", "V": "air_volume", "v_air volume": "air_volume"}
        own |= {"T_motor": "torque", "T_pump": "pump_torque", "I_line": "current"}
        key = f"{own[letter]}:{self.name}" if letter in own else f"{kinds.get(sign)}:{below}"
        if sign == "i" and key in self.result.signals:
            return self.result[key] / self.result._circuit.probes[key].scale
        return self.result.time if letter == "t" else self.result.signals.get(key)

    def at(self, letter):
        if (values := self.measured(letter)) is not None:
            return values
        if letter in ("y", "v_level"):
            return self.result.head[self.name] - self.result.system.tank[self.name].elevation
        written = ({"at('π')": repr(np.pi)} | dict(self.equations) | self.defined)[f"at({letter!r})"]
        return eval(written, self.scope)

    def call(self, letter, argument):
        pairs = re.findall(r"\(([-\d.e+]+), ([-\d.e+]+)\)", self.meanings[f"at({letter!r})"])
        x, y = np.array(pairs, float).T
        return np.interp(argument, x + 1e-9 * np.arange(len(x)), y)


def assert_laws_hold(page, column, least):
    cards = [Card(card, column, page.result) for card in of_class(section(page, "equations"), "card")]
    assert sum(len(card.equations) for card in cards) >= least
    for card in cards:
        for written in card.equations:
            left, right = (eval(side, card.scope) for side in written)
            size = max(np.abs(left).max(), np.abs(right).max(), 1.0 if written[0] == "0" else 0.01)
            # Slopes taken between output times are wrong at the trip itself.
            assert np.quantile(np.abs(left - right), 0.97) < 5e-3 * size, (card.name, written)


@pytest.mark.parametrize("column", ["hydraulic", "electrical"])
@pytest.mark.parametrize(("name", "least"), [("pumping-plant", 20), ("surge-tank", 5), ("loop", 8)])
def test_the_laws_of_the_direct_circuit_hold(name, least, column):
    assert_laws_hold(example(name, "direct"), column, least)


@pytest.mark.parametrize("circuit", [pytest.param("tube", marks=pytest.mark.slow), "opamp"])
def test_a_controllers_law_holds(circuit):
    page = example("level-control", circuit)
    shown = of_class(section(page, "equations"), "card")[-1]
    card, result = Card(shown, "hydraulic", page.result), page.result
    assert "It holds the head of “basin” at 30 m by the speed of “p1”, from 0.5 to 1.15" in text(shown)
    # The results do not hold the integral, so it is made here by its definition.
    written = dict(card.equations)
    moving = card.at("e") * card.at("K") / 40
    known = {"u_I": cumulative_trapezoid(moving, result.time, initial=0)}
    card.measured = lambda letter: known.get(letter, Card.measured(card, letter))
    assert any("rate(at('u_I'))" in left for left in written)
    free = slice(np.argmax(result["output:level"] > 1.149))
    assert free.stop > 65 and np.abs(card.at("u_free") - result["output:level"])[free].max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("circuit", ["direct", "opamp"])
def test_triggers_and_a_feed_tank_have_cards_in_which_every_letter_is_explained(circuit):
    page = analog2spice.report(controlled_system(), circuit)
    cards = {text(of_class(card, "name")[0]): card for card in of_class(section(page, "equations"), "card")}
    assert "to 0.8 at 0.1 a second when the level of “basin” goes above 5.3 m" in text(cards["pump.p1.speed"])
    for name in ("pump.p1.speed", "draw", "guard"):
        card = Card(cards[name], "hydraulic", page.result)
        letters = set(re.findall(r"at\('([^H'][^']*)'\)", " ".join(map("".join, card.equations))))
        assert {f"at({letter!r})" for letter in letters if letter[0] not in "Qξu" or letter == "u"} <= set(
            card.meanings
        )
        assert all(card.meanings.values()) and cards[name].find(".//svg") is not None
    assert "rate(at('y'))" in "".join(left for left, _ in equations(cards["guard"], "hydraulic"))
    assert {"1", "2", "draw"} <= {text(name) for name in section(page, "data").iter("dt")}


def test_the_laws_of_valves_curves_and_reversed_pipes_hold():
    pipe = {"length": 400, "diameter": 0.2}
    system = System(
        reservoir={"low": {"head": 10}, "high": {"head": 31}},
        junction={"a": {}, "b": {"demand": 0.02}, "c": {"demand": 0.01}, "d": {"elevation": 2}},
        pump={
            "fitted": {"from": "low", "to": "a", "curve": [[0.04, 30]], "check_valve": True},
            "lines": {"from": "low", "to": "a", "curve": [[0, 45], [0.03, 35], [0.07, 5]], "speed": 0.95},
        },
        pipe={
            "back": {"from": "b", "to": "a", "hazen_williams": 120, "minor_loss": 3} | pipe,
            "up": {"from": "b", "to": "high", "manning": 0.012} | pipe,
        },
        valve={
            "prv": {"from": "b", "to": "c", "type": "prv", "setting": 15, "diameter": 0.1},
            "tap": {"from": "b", "to": "d", "discharge_area": 0.002, "opening": 0.4},
        },
        check_valve={"flap": {"from": "d", "to": "low", "forward_resistance": 50}},
    )
    page = analog2spice.report(system)
    assert_laws_hold(page, "hydraulic", 20)
    assert_laws_hold(page, "electrical", 20)


@pytest.mark.parametrize(("name", "circuit"), [("single-pipe", "analyzer"), ("surge-tank", "tube")])
def test_the_equations_of_a_tube_hold(name, circuit):
    page = example(name, circuit)
    [stage], result = page.result._circuit.stages, page.result
    amperes, plate, _ = stage.working(result._vectors)
    if circuit == "tube":
        amperes, plate = (np.interp(result.time, result._vectors["time"], v) for v in (amperes, plate))
    card = Card(of_class(section(page, "equations"), "card")[-1], "electrical", result)
    values = {"i_plate": amperes, "v_plate": plate}
    card.measured = lambda letter: values.get(
        letter, Card.measured(card, letter) if letter != "v_supply" else None
    )
    card.equations = [pair for pair in card.equations if "call" not in pair[1]]
    assert len(card.equations) == 3
    for written in card.equations:
        left, right = (eval(side, card.scope) for side in written)
        assert np.quantile(np.abs(left - right), 0.97) < 1e-3 * np.abs(left).max(), written


def test_a_hydraulic_equation_stands_beside_the_unit_that_solves_it():
    pairs = of_class(section(example("surge-tank"), "equations"), "pair")
    beside = {
        equations(pair, "hydraulic")[0][0]: equations(pair, "electrical")[-1][0]
        for pair in pairs
        if equations(pair, "electrical")
    }
    assert beside["rate(at('y'))"] == "at('level_shaft')"
    assert beside["rate(at('Q_tunnel'))"] == "at('flow_tunnel')"
    assert beside["at('H_shaft')"] == "at('head_shaft')"


def test_an_elastic_pipe_is_a_transmission_line():
    page = example("valve-closure", "direct")
    [card] = [card for card in of_class(section(page, "equations"), "card") if "penstock" in text(card[0])]
    pipe, per_ampere = page.result.system.pipe["penstock"], page.result._circuit.probes["flow:penstock"].scale
    # With no flow and slopes of one, the right sides are the inductance and capacitance of a metre.
    scope = {"at": lambda letter: 0.0, "rate": lambda values: 1.0}
    henries, farads = (eval(right, scope) for _, right in equations(card, "electrical"))
    assert (henries * farads) ** -0.5 == pytest.approx(pipe.wave_speed, rel=1e-4)
    surge_impedance = pipe.wave_speed / (GRAVITY * pipe.bore_area)
    assert (henries / farads) ** 0.5 == pytest.approx(surge_impedance * per_ampere, rel=1e-3)


@pytest.mark.slow
def test_a_delay_unit_repeats_its_input_as_its_equation_says():
    system = analog2spice.load(EXAMPLES / "valve-closure.toml", {"simulation.sections": 2})
    page = analog2spice.report(system, "opamp")
    patch, vectors = page.result._circuit.patch, page.result._vectors
    volts = {net: vectors[vector] for net, vector in patch.vectors.items()} | {"τ": vectors["time"]}
    scope = {"at": volts.__getitem__, "call": lambda net, time: np.interp(time, volts["τ"], volts[net])}
    delays = [pair for pair, remark in machine_lines(page) if remark.startswith("delay")]
    assert len(delays) == 4
    for left, right in delays:
        assert np.abs(eval(left, scope) - eval(right, scope)).max() < 0.2


def test_a_switched_links_card_says_what_switches_it():
    cards = of_class(section(example("town-day", "direct"), "equations"), "card")
    [pump] = [text(card) for card in cards if "closes when “tower” is above 4.8 m" in text(card)]
    assert "how far a switched link is open" in pump
