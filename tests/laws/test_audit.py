"""Faults planted in the laws, which the checks that share those laws cannot see, are caught by the audit."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import EXAMPLES

from analog2spice import SimulationError, System, load, simulate
from analog2spice.results import assemble
from analog2spice.system.elements import link, pump
from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.trigger import Triggers
from analog2spice.system.laws import control_valves
from analog2spice.system.laws.law import FLOW, LinkLaw
from analog2spice.system.model import Model

MAIN = {"length": 200, "diameter": 0.2, "resistance": 4000}
DUTY = {"rated_flow": 0.05, "rated_head": 30}
EULER = DUTY | {"euler": {"a": 1.3, "b": -0.1, "c": 0.2, "d": 0.1}}
TRANSIENT = {"duration": 20}
PERIOD = {"extended": True, "duration": 3600, "output_step": 600}


def line(kind, keys, upper, lower, simulation=None, **tables):
    """The link 'x' and then a pipe, between two reservoirs."""
    links = {"pipe": {"main": {"from": "j", "to": "lower", **MAIN}}}
    links.setdefault(kind, {})["x"] = {"from": "upper", "to": "j", **keys}
    reservoirs = {"upper": {"head": upper}, "lower": {"head": lower}}
    return System(simulation=simulation or {}, reservoir=reservoirs, junction={"j": {}}, **links, **tables)


def breaches(result):
    return [warning for warning in result.warnings if "break the law" in warning]


@pytest.fixture
def caught(monkeypatch):
    """The system runs cleanly; with the fault it is refused; and no other check would have noticed."""

    def run(system, fault, message, circuit="direct"):
        assert not breaches(simulate(system, circuit))
        monkeypatch.setattr(*fault)
        with pytest.raises(SimulationError, match="the results contradict the system") as refusal:
            simulate(system, circuit)
        assert re.search(message, str(refusal.value)), refusal.value
        monkeypatch.setattr(assemble, "audit", lambda *_: [])
        assert not breaches(simulate(system, circuit))

    return run


NO_CHECK_VALVES = LinkLaw, "one_way", lambda law, *_: law


def as_open_pipe(name):
    """The link loses no head whatever its state, while its status and setting are reported as ever."""
    build = Model.__init__

    def planted(model, *arguments, **options):
        build(model, *arguments, **options)
        model.links[name] = replace(model.links[name], loss=1e-6 * FLOW, balance=None, limits=())

    return Model, "__init__", planted


@pytest.mark.parametrize(
    ("kind", "keys", "flow"),
    [
        # 40 m drives the water back through one or two resistances of 4,000 s²/m⁵.
        ("check_valve", {}, "0.1"),
        ("pipe", MAIN | {"check_valve": True}, "0.0707"),
        ("pump", EULER | {"check_valve": True}, r"0.00\d+"),
    ],
)
def test_a_check_valve_that_passes_water_back(caught, kind, keys, flow):
    message = f"in the steady state, {flow} m3/s flows backwards through {kind.replace('_', ' ')} 'x'"
    caught(line(kind, keys, 10, 50), NO_CHECK_VALVES, message)


@pytest.mark.parametrize("circuit", ["direct", "opamp"])
def test_the_time_at_which_the_flow_turns_is_named(caught, circuit):
    """Without friction 10 m would stop 0.05 m³/s in 3.2 s, and with it that takes π/4 of the time."""
    system = line("check_valve", {}, [[5, 30], [5.01, 10]], 20, TRANSIENT)
    caught(system, NO_CHECK_VALVES, r"at t = 7\.5\d* s, .* backwards through check valve 'x'", circuit)


@pytest.mark.parametrize("circuit", [("opamp", "1958"), ("tube",)])
def test_real_parts_get_a_warning(monkeypatch, circuit):
    system = line("check_valve", {"forward_resistance": 50}, [[5, 30], [6, 10]], 20, TRANSIENT)
    assert not breaches(simulate(system, *circuit))
    monkeypatch.setattr(*NO_CHECK_VALVES)
    assert any("backwards through check valve 'x'" in text for text in simulate(system, *circuit).warnings)


@pytest.mark.parametrize(("kind", "law"), [("prv", "reducing"), ("psv", "sustaining")])
@pytest.mark.parametrize("simulation", [None, PERIOD])
def test_a_pressure_valve_that_passes_water_back(caught, kind, law, simulation):
    system = line("pipe", MAIN, 10, 50, simulation).with_tables(
        {
            "junction": {"k": {}},
            "pipe": {"main": {"from": "k"}},
            "valve": {"v": {"from": "j", "to": "k", "type": kind, "diameter": 0.2, "setting": 20}},
        }
    )
    fault = control_valves, law, lambda wide_open, *_: wide_open
    caught(system, fault, "0.0707 m3/s flows backwards through valve 'v'")


def test_a_feed_tank_that_takes_water(caught):
    system = line("pipe", MAIN, 50, 10, TRANSIENT).with_tables(
        {
            "tank": {"feed": {"area": 100, "level": 5, "one_way": True}},
            "pipe": {"side": {"from": "j", "to": "feed", **MAIN}},
        }
    )
    caught(system, NO_CHECK_VALVES, "m3/s flows back into feed tank 'feed'")


def test_a_closed_pipe_that_leaks(caught):
    """It leaks 40 m over 400,000 s/m², a seven-hundredth of its flow when open."""
    fault = link, "shut_law", lambda _: LinkLaw(4e5 * FLOW)
    caught(line("pipe", MAIN | {"closed": True}, 50, 10), fault, "0.0001 m3/s flows through pipe 'x'")


def test_a_valve_that_never_shuts(caught):
    system = line("valve", {"discharge_area": 0.02, "opening": [[2, 1], [10, 0]]}, 50, 10, TRANSIENT)
    caught(
        system, as_open_pipe("x"), r"at t = 10(\.0\d*)? s, 0.1 m3/s flows through valve 'x', which is closed"
    )


def test_a_pipe_that_ignores_its_control(caught):
    system = line(
        "pipe", MAIN, 50, 10, PERIOD, control=[{"time": 1800, "link": "x", "set": {"closed": True}}]
    )
    caught(system, as_open_pipe("x"), r"at 0:30:\d\d, 0.1 m3/s flows through pipe 'x', which is closed")


TOWN = """[JUNCTIONS]\nJ 0 10\n[RESERVOIRS]\nR 10\n[TANKS]\nT 40 3 0.5 16 14 0
[PIPES]\nP J T 1000 200 120\n[PUMPS]\nPU R J HEAD C\n[CURVES]\nC 30 38
[RULES]\nRULE 1\nIF TANK T LEVEL ABOVE 15\nTHEN PUMP PU STATUS IS CLOSED
[TIMES]\nDURATION 1\nREPORT TIMESTEP 0:10\n[OPTIONS]\nUNITS LPS"""


def test_an_epanet_pump_that_is_an_open_pipe(caught, tmp_path):
    """By Hazen and Williams, the tank's 33 m drive 76.9 L/s back, of which the junction takes 10."""
    (path := tmp_path / "town.inp").write_text(TOWN)
    message = "at 0:00:00, 0.0669 m3/s flows backwards through pump 'PU'"
    caught(load(path, {"simulation.extended": True}), as_open_pipe("PU"), message)


def test_the_period_that_leads_up_to_a_start_is_audited_too(monkeypatch, tmp_path):
    (path := tmp_path / "town.inp").write_text(TOWN)
    monkeypatch.setattr(*as_open_pipe("PU"))
    with pytest.raises(SimulationError, match=r"at 0:00:00, .* backwards through pump 'PU'"):
        simulate(load(path, {"simulation.start_at": 1800}))


def test_a_pump_that_is_an_open_pipe_downhill(caught):
    """One point gives 4/3·30 m·(1 − (0.05/0.1)²) at the 50 L/s that 10 m drive through the main."""
    system = line("pump", {"curve": [[0.05, 30]], "check_valve": True}, 20, 10, PERIOD)
    caught(system, as_open_pipe("x"), "pump 'x' lifts 0.05 m3/s by .* where its curve gives 30 m at 100 %")


def turning(factor):
    characteristic = Pump.characteristic
    return Pump, "characteristic", lambda self, speed: characteristic(self, factor * speed)


THREE_POINTS = [[0, 45], [0.05, 32], [0.1, 5]]
SUTER = [[x, 0.5 + 0.8 * np.cos(x) ** 2 - 0.4 * np.sin(x) ** 2, 0.5] for x in np.linspace(0, 2 * np.pi, 25)]


@pytest.mark.parametrize(
    "keys",
    [
        {"curve": [[0.05, 30]]},
        {"curve": THREE_POINTS},
        {"curve": THREE_POINTS, "curve_fit": "power"},
        EULER,
        DUTY | {"suter": SUTER, "rated_efficiency": 0.8},
        DUTY | {"rated_speed": 1450},
    ],
)
def test_a_pump_that_turns_one_per_cent_faster_than_reported(caught, keys):
    system = line("pump", keys | {"speed": 0.9}, 0, 15)
    caught(system, turning(1.01), "in the steady state, pump 'x' lifts .* at 90 % of its rated speed")


def test_a_constant_power_that_is_one_per_cent_high(caught):
    law = pump.constant_power
    fault = pump, "constant_power", lambda speed, watts, context: law(speed, 1.01 * watts, context)
    caught(line("pump", {"power": "15 kW", "speed": 0.9}, 0, 15), fault, "pump 'x' lifts")


def test_a_pump_that_stalls_below_its_shut_off_head(caught):
    system = line("pump", EULER | {"check_valve": True}, 0, 35)
    caught(system, turning(0.5), "by 35 m, where its curve gives 39 m")


@pytest.mark.parametrize("changes", [{}, {"pump.pump.flow_lag": 0.05}])
def test_a_tripped_pump_that_leaves_its_curve(caught, changes):
    caught(load(EXAMPLES / "pump-trip.toml", changes), turning(1.01), "pump 'pump' lifts")


def test_a_pump_that_ignores_the_speed_that_a_control_sets(caught):
    control = [{"time": 1800, "link": "x", "set": {"speed": 0.8}}]
    system = line("pump", {"curve": THREE_POINTS, "check_valve": True}, 0, 15, PERIOD, control=control)
    characteristic = Pump.characteristic
    fault = Pump, "characteristic", lambda self, speed: characteristic(self, 0 * speed + 1)
    caught(system, fault, r"at 0:30:\d\d, pump 'x' lifts .* at 80 % of its rated speed")


@pytest.mark.parametrize("simulation", [None, TRANSIENT, TRANSIENT | {"wave_speed": 1000}, PERIOD])
def test_a_pipe_that_gains_head(caught, simulation):
    """Its friction has the wrong sign: 12 m drive 0.0632 m³/s through 4,000 − 1,000 s²/m⁵."""
    system = line("pipe", MAIN | {"resistance": 1000, "rigid": True}, 22, 10, simulation)
    loss = Pipe.loss
    fault = Pipe, "loss", lambda self, *more: loss(self, *more) * (-1 if self.resistance == 1000 else 1)
    caught(system, fault, "the water gains 4 m of head in pipe 'x'")


def test_a_column_that_gives_up_more_head_than_it_has_momentum(caught):
    system = line("valve", {"discharge_area": 0.02, "opening": [[2, 1], [4, 0.1]]}, 50, 10, TRANSIENT)
    inertance = Pipe.inertance
    fault = Pipe, "inertance", lambda *given: 2 * inertance(*given)
    caught(system, fault, r"at t = [23]\.\d+ s, the water gains .* m of head in pipe 'main'")


def regulated(**controller):
    """The pump is to pass 60 L/s, for which it needs 97 % of its speed."""
    keys = {"measure": "flow:main", "setpoint": 0.06, "drives": "pump.x.speed", "gain": 2, "integral_time": 1}
    keys = {"controller": {"pi": keys | controller}}
    return line("pump", {"curve": [[0.05, 30]], "speed": 0.8}, 0, 9, {"duration": 60}, **keys)


def without(**keys):
    law = Controller.law
    return Controller, "law", lambda self, *more: law(self.model_copy(update=keys), *more)


@pytest.mark.parametrize(
    "controller",
    [
        {},
        {"derivative_time": 0.1},
        {"measure": "velocity:main", "setpoint": 1.9, "gain": 0.06},
        {"measure": "loss:main", "setpoint": 14, "gain": 0.005},
        {"measure": "pressure:j", "setpoint": "230 kPa", "gain": 5e-7},
    ],
)
def test_a_controller_that_has_lost_its_integral(caught, controller):
    message = "at t = 60 s, controller 'pi' leaves .* though no limit holds it"
    caught(regulated(**controller), without(integral_time=None), message)


def test_a_controller_that_ignores_its_limits(caught):
    message = "controller 'pi' drives pump.x.speed out of its range of 0.5 to 0.9, as far as 0.97"
    caught(regulated(limits=[0.5, 0.9]), without(limits=None), message)


def test_a_slow_controller_is_still_on_its_way():
    result = simulate(regulated(integral_time=100))
    assert result["flow:main"][-1] < 0.05 and not result.warnings


def test_a_controller_that_overdrives_its_pump_gets_a_warning():
    """120 L/s need 66.6 m, and so a speed of √(66.6/40 + 1.2²) = 1.76."""
    [warning] = simulate(regulated(setpoint=0.12)).warnings
    assert re.search("pump.x.speed out of the plausible range of 0 to 1.3, as far as 1.76", warning)
    assert not simulate(regulated(setpoint=0.12, limits=[0, 2])).warnings


def test_so_does_a_circuit_of_the_users():
    own = {"name": "rail", "text": ".subckt rail out\nV1 out 0 1.5\n.ends", "drives": "pump.x.speed"}
    system = line("pump", {"curve": [[0.05, 30]]}, 0, 9, TRANSIENT, subcircuit={"amplifier": own})
    expected = (
        "subcircuit 'amplifier' drives pump.x.speed out of the plausible range of 0 to 1.3, as far as 1.5"
    )
    assert any(expected in warning for warning in simulate(system).warnings)


def test_a_trigger_that_moves_its_key_too_far(caught):
    trigger = [{"watch": "time", "above": 5, "drives": "pump.x.speed", "to": 0.9}]
    system = line("pump", {"curve": [[0.05, 30]]}, 0, 9, TRANSIENT, trigger=trigger)
    law, wrong = Triggers.law, Triggers((system.trigger[0].model_copy(update={"to": 0.7}),))
    message = (
        r"at t = 5(\.0\d*)? s, its triggers drive pump.x.speed out of its range of 0.9 to 1, as far as 0.7"
    )
    caught(system, (Triggers, "law", lambda _, *more: law(wrong, *more)), message)


FALLING = [[2, 50], [3, 5]]


@pytest.mark.parametrize(
    ("kind", "keys", "upper", "simulation"),
    [
        ("valve", {"type": "pbv", "diameter": 0.2, "setting": 3}, 5, None),
        ("valve", {"type": "prv", "diameter": 0.2}, 5, None),
        ("valve", {"type": "prv", "diameter": 0.2, "setting": 30}, FALLING, TRANSIENT),
        ("check_valve", {"reverse_resistance": 100}, 5, TRANSIENT),
        ("check_valve", {"diameter": 0.2, "slam": [[0.1, 0.2], [1, 0.5]]}, FALLING, TRANSIENT),
        ("pump", EULER | {"speed": 0.1}, 5, None),
    ],
)
def test_what_may_pass_water_back_is_left_alone(kind, keys, upper, simulation):
    result = simulate(line(kind, keys, upper, 10, simulation))
    assert np.min(result["flow:x"]) < -0.003 and not breaches(result)


def test_a_gpv_may_gain_what_its_curve_does():
    """Its first line runs on to −3 m at 50 L/s."""
    system = System(
        reservoir={"lake": {"head": 20}},
        junction={"town": {"demand": 0.05}},
        valve={
            "x": {"from": "lake", "to": "town", "type": "gpv", "diameter": 0.2, "curve": [[0.1, 1], [0.2, 9]]}
        },
    )
    assert simulate(system)["head:town"] == pytest.approx(23)


def test_the_steady_flow_through_a_reverse_resistance_is_reported():
    """100·Q + 4,000·Q² = 5 m at 25 L/s."""
    result = simulate(line("check_valve", {"reverse_resistance": 100}, 5, 10))
    assert [result["flow:x"], result["flow:main"]] == pytest.approx([-0.025, -0.025])
