"""Energy and its cost, against EPANET's own account and against sums done by hand."""

import csv
import json
import re

import pytest
from energy_oracle import epanet_bill
from random_stations import random_station

from analog2spice import InputError, Pump, check, load, simulate, sweep
from analog2spice.results.reading import energy

EXTENDED = {"simulation.extended": True}
FROM_ZERO = """[JUNCTIONS]\nJ1 0 0\nJ2 0 0\nJ3 0 10\n[RESERVOIRS]\nR1 10\n[TANKS]\nT1 55 3 0 10 20 0
[PIPES]\nP1 R1 J1 50 300 120\nP3 J2 J3 500 200 120\nP4 J3 T1 500 200 120\n[PUMPS]\nPU J1 J2 HEAD C1
[CURVES]\nC1 40 40\nEF 0 0\nEF 40 80\nEF 80 50\n[TIMES]\nDURATION 4:00\n[OPTIONS]\nUNITS LPS
[ENERGY]\nPUMP PU EFFIC EF\n"""
AT_LOW_SPEED = """[JUNCTIONS]\nJ1 0 0\nJ2 5 15 day\n[RESERVOIRS]\nR 32\n[TANKS]\nT 40 3 0.5 16 14 0
[PIPES]\nP1 J1 J2 600 200 120\nP2 J2 T 400 200 120\n[PUMPS]\nPU R J1 HEAD C1 SPEED 0.55
[CURVES]\nC1 30 38\nEF 5 30\nEF 15 50\nEF 30 60\nEF 50 45\n[PATTERNS]\nday 0.5 0.7 1.4 1.3 1.1 1.5 0.9 0.6
[TIMES]\nDURATION 24\nPATTERN TIMESTEP 3:00\n[OPTIONS]\nUNITS LPS\n[ENERGY]\nPUMP PU EFFIC EF\n"""
# The pump lifts 30 L/s by 40 m, between two reservoirs.
LIFT = """
simulation = {extended = true, duration = "6 h"}
reservoir = {well.head = 0, top.head = 40}
pattern.tariff = {step = "100 min", factors = [1, 3], start = "20 min"}
pump.lift = {from = "well", to = "top", curve = [["30 L/s", 40]], check_valve = true}
"""
KILOWATTS = 998.2 * 9.80665 * 0.03 * 40 / 0.75 / 1000


@pytest.fixture
def written(tmp_path):
    def write(text, name="town.inp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def assert_same_bill(path):
    found, bill = simulate(load(path, EXTENDED)).to_dict(), epanet_bill(path)
    for key, expected in (("energy_kwh", bill.kwh), ("cost", bill.cost)):
        ours = {name: work[key] for name, work in found["pumps"].items()}
        assert ours == pytest.approx(expected, rel=0.005, abs=1e-3)
    assert found["pumping"]["demand_cost"] == pytest.approx(bill.demand_cost, rel=0.005)
    assert found["pumping"]["cost"] == pytest.approx(sum(bill.cost.values()) + bill.demand_cost, rel=0.005)


@pytest.mark.parametrize(("text", "kwh"), [(FROM_ZERO, 98.0), (AT_LOW_SPEED, 77.15)], ids=["zero", "slow"])
def test_an_efficiency_curve_is_read_from_zero_flow_and_at_the_pumps_speed(written, text, kwh):
    result = simulate(load(written(text), EXTENDED))
    assert result.period.pumps["PU"].energy / 3.6e6 == pytest.approx(kwh, rel=1e-3)
    assert result.warnings == []


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 40))]
)
def test_random_stations_have_epanets_energy_and_costs(written, seed):
    assert_same_bill(written(random_station(seed)))


@pytest.mark.parametrize(
    ("name", "pump"), [("Net1", "9"), pytest.param("Net3", "335", marks=pytest.mark.slow)]
)
def test_public_networks_with_a_tariff(written, public_network, name, pump):
    tariff = (
        "[PATTERNS]\ntariff 0.5 0.5 1 2 1\n[CURVES]\neta 0 0\neta 2000 70\neta 20000 85\n[ENERGY]\n"
        f"GLOBAL PRICE 0.1\nGLOBAL PATTERN tariff\nDEMAND CHARGE 9\nPUMP {pump} EFFIC eta\n"
    )
    assert_same_bill(written(public_network(name).read_text().replace("[END]", tariff)))


@pytest.mark.parametrize(
    ("values", "cost_per_kilowatt"),
    [
        ({}, 0),
        ({"period.price": 0.2}, 1.2),
        ({"period.price": 0.2, "pump.lift.price": 0}, 0),
        # Of the 360 minutes, 80 + 100 are at the single rate and 100 + 80 at the triple.
        ({"period.price": 9, "pump.lift.price": {"base": 0.1, "pattern": "tariff"}}, 1.2),
        ({"period.price": [{"base": 0.1, "pattern": "tariff"}, {"base": 0.05}]}, 1.5),
        ({"period.price": {"steps": [[0, 0.1], ["1:30", 0.3]], "repeat": "4 h"}}, 1.2),
        ({"period.price": [[0, 0], ["4 h", 0.4]]}, 1.6),
    ],
)
def test_each_form_of_price(written, values, cost_per_kilowatt):
    result = simulate(load(written(LIFT, "lift.toml"), values))
    assert result.to_dict()["pumps"]["lift"]["cost"] == pytest.approx(cost_per_kilowatt * KILOWATTS, rel=1e-3)
    assert result.warnings == []


def test_a_price_is_read_from_a_csv(written):
    written("time [h],price\n0,0\n4,0.4\n", "prices.csv")
    result = simulate(load(written(LIFT + 'period.price = "prices.csv"', "lift.toml")))
    assert result.period.pumping.cost == pytest.approx(1.6 * KILOWATTS, rel=1e-3)


@pytest.mark.parametrize(("overflow", "warned"), [("", True), ("* YES", False)])
def test_pumping_through_a_full_tank_gets_a_warning_unless_it_overflows(written, overflow, warned):
    path = written(
        f"[RESERVOIRS]\nwell 10\n[JUNCTIONS]\ntown 0 15\n[TANKS]\ntower 35 3.9 1 4 8 0 {overflow}\n[PIPES]\n"
        "out tower town 200 200 120\n[PUMPS]\nlift well tower HEAD duty\n[CURVES]\nduty 40 32\n"
        "[OPTIONS]\nUNITS LPS\n[TIMES]\nDURATION 1"
    )
    warnings = simulate(load(path, EXTENDED)).warnings
    assert any("may differ from EPANET's, because tank 'tower'" in text for text in warnings) == warned


def test_a_pump_that_takes_over_from_another_does_not_add_to_the_peak(written):
    standby = """pump.standby = {from = "well", to = "top", curve = [["30 L/s", 40]], closed = true}
        control = [{time = 3600, link = "standby", set = {closed = false}},
                   {time = 3602, link = "lift", set = {closed = true}}]"""
    result = simulate(load(written(LIFT + standby, "lift.toml"), {"period.demand_charge": 10}))
    assert result.period.pumping.cost == pytest.approx(10 * KILOWATTS, rel=1e-3)


@pytest.mark.parametrize("keys", [{"efficiency": [[0, 0.4], [0.1, 0.4]]}, {"rated_efficiency": 0.4}])
def test_a_constant_power_is_divided_by_the_efficiency(written, keys):
    values = {f"pump.lift.{key}": value for key, value in ({"power": "8 kW"} | keys).items()}
    result = simulate(load(written(LIFT, "lift.toml"), values))
    assert (result.period.pumps["lift"].energy / 3.6e6, result.warnings) == (pytest.approx(120, 1e-3), [])


def test_costs_are_shown_with_the_energy(cli, written, tmp_path):
    path, prices = (
        written(LIFT, "lift.toml"),
        ("--set", "period.price=0.5", "--set", "period.demand_charge=2"),
    )
    assert "cost" not in cli("run", path).out
    lines = [line.split() for line in cli("run", path, *prices, "-o", tmp_path).out.splitlines()]
    printed = {line[0]: line[-1] for line in lines if line}
    assert [float(printed[row]) / KILOWATTS for row in ("lift", "total")] == pytest.approx([3, 5], 1e-3)
    pumps, costs = (
        [float(row["cost"]) / KILOWATTS for row in csv.DictReader((tmp_path / name).read_text().splitlines())]
        for name in ("pumps.csv", "costs.csv")
    )
    assert pumps + costs == pytest.approx([3, 3, 2, 5], 1e-3)


@pytest.mark.slow
def test_the_report_gives_the_cost(cli, written, tmp_path):
    cli("report", written(LIFT, "lift.toml"), "--set", "period.price=0.5", "-o", tmp_path / "page.html")
    said = re.search(r"and costs (\d+\.\d+)", (tmp_path / "page.html").read_text(encoding="utf-8"))
    assert float(said[1]) == pytest.approx(3 * KILOWATTS, rel=1e-3)


PRICED = AT_LOW_SPEED + "GLOBAL PRICE 0.1\nPUMP PU PATTERN day\nDEMAND CHARGE 5\n"


@pytest.mark.parametrize("units", ["LPS", "GPM"])
def test_prices_survive_a_system_file(written, units):
    system = load(written(PRICED.replace("LPS", units)))
    assert system.pump["PU"].price.as_written() == {"base": 0.1, "pattern": "day"}
    assert load(written(system.to_toml(), "copy.toml")) == system


def test_a_price_given_in_python_survives_a_system_file(written):
    pump = Pump(from_="well", to="top", curve=[[0.03, 40]], price={"steps": [[0, 1], [60, 2]]})
    system = load(written(LIFT, "lift.toml")).with_tables({"pump": {"other": pump}})
    assert load(written(system.to_toml(), "copy.toml")) == system


def test_prices_change_nothing_but_the_cost(written, tmp_path):
    plain, priced = written(AT_LOW_SPEED, "plain.inp"), written(PRICED, "priced.inp")
    before, after = (simulate(load(path, {"simulation.start_at": "4 h"})) for path in (plain, priced))
    assert (after.signals, len(after.warnings)) == (before.signals, len(before.warnings))
    assert after.system.pump["PU"].price == load(priced).pump["PU"].price
    runs = [sweep(load(path), {"tank.T.level": [2]}, folder=tmp_path, jobs=1) for path in (plain, priced)]
    assert [each.resumed for each in runs] == [0, 1]


def test_a_pump_whose_curve_has_zeros_can_still_trip(written):
    trip = {"rated_speed": 1450, "inertia": 1, "trip_at": 0.1}
    values = {"simulation.duration": 1} | {f"pump.PU.{key}": value for key, value in trip.items()}
    speed = simulate(load(written(FROM_ZERO.replace("EF 0 0", "EF 0 0\nEF 5 0")), values))["speed:PU"]
    assert 0 < speed[-1] < 0.8 * speed[0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"period.price": -0.1}, "period.price: must be zero or more"),
        ({"rule": {"dear": {"then": {"lift": {"price": 2}}}}}, "rule.dear: a price cannot be switched"),
        ({"period.demand_charge": -1}, "period.demand_charge: must be zero or more"),
        (
            {"pump.lift.price": {"base": 1, "pattern": "tarif"}},
            "pump.lift.price: there is no pattern 'tarif'",
        ),
        ({"period.price": {"steps": [[0, 1], [0.01, 2]], "repeat": 0.02}}, "period.price: it would repeat"),
    ],
)
def test_a_bad_price_is_refused(written, values, words):
    with pytest.raises(InputError, match=words):
        load(written(LIFT, "lift.toml"), values)


@pytest.mark.parametrize(("best", "words"), [("0.8", "is in per cent"), ("130", "beyond 0 to 100 %")])
def test_an_efficiency_that_cannot_be_meant_gets_a_warning(written, best, words):
    path = written(FROM_ZERO.replace("EF 40 80\nEF 80 50", f"EF 40 {best}"))
    assert words in load(path, EXTENDED).notes[-1]


def test_check_compares_energy(written):
    comparison = check(load(written(FROM_ZERO), EXTENDED), refine=False)
    gap = json.loads(json.dumps(comparison.to_dict()))["period"]["pumps"]["PU"]
    assert comparison.passed and gap["epanet_energy"] / 3.6e6 == pytest.approx(98.0, rel=1e-3)


def test_check_fails_where_a_point_of_the_efficiency_curve_is_dropped(cli, written, monkeypatch):
    right = energy.efficiency_at
    monkeypatch.setattr(energy, "efficiency_at", lambda curve, *rest: right(curve[1:], *rest))
    ending = cli("check", written(FROM_ZERO), "--extended")
    assert ending.status == 1 and "FAILED: Pump energy differs" in ending.out
    assert "49.0 kWh against EPANET's 98.0" in ending.out
