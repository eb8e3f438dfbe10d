"""An extended period as the commands show it."""

import csv
import math

import pytest

from analog2spice import load, simulate
from analog2spice.results.output.period_tables import running_spans

# The tank of 36 m² starts 1 m above its low mark, and a town draws 10 L/s. So the pump starts after an hour,
# gives 30 L/s against any head, and has raised the level by 2 m an hour later. The cycle then takes 3 h.
TOWN = """
simulation = {duration = "6 h", output_step = "30 min"}
reservoir.well.head = 0
junction.works = {}
junction.town.demand = "10 L/s"
tank.tower = {elevation = 20, area = 36, level = 2}
pump."=lift" = {from = "well", to = "works", curve = [["30 L/s", 40]], closed = true}
valve.limit = {from = "works", to = "tower", type = "fcv", diameter = 0.3, setting = "30 L/s"}
pipe.main = {from = "tower", to = "town", length = 1, diameter = 1, darcy = 0.02}
control = [
  {node = "tower", below = 1, link = "=lift", set = {closed = false}},
  {node = "tower", above = 3, link = "=lift", set = {closed = true}},
]
"""


@pytest.fixture
def town(tmp_path):
    (tmp_path / "town.toml").write_text(TOWN, encoding="utf-8")
    return tmp_path / "town.toml"


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_run_prints_and_saves_events_pumps_and_lowest_pressures(cli, town, tmp_path):
    ending = cli("run", town, "--extended", "-o", tmp_path)
    lines = [line.split() for line in ending.out.splitlines()]
    assert lines[0][:2] == ["6", "h"] and ["4:00", "=lift", "open"] in lines
    events = [row for row in table(tmp_path / "events.csv") if row["element"] == "'=lift"]
    assert [row["change"] for row in events] == ["open", "closed"] * 2
    assert [float(row["time [s]"]) for row in events] == pytest.approx([3600, 7200, 14400, 18000], abs=10)
    (pump,) = table(tmp_path / "pumps.csv")
    kilowatts = 998.2 * 9.80665 * 0.03 * 40 / 0.75 / 1000
    assert (float(pump["running [h]"]), float(pump["energy [kWh]"])) == pytest.approx(
        (2, 2 * kilowatts), 5e-3
    )
    lowest = {
        row["node"]: float(row["lowest pressure [kPa]"]) for row in table(tmp_path / "lowest-pressures.csv")
    }
    assert lowest["town"] == pytest.approx(21 * 9.789, rel=1e-3)


def test_the_plot_has_levels_above_the_pumps_hours(town):
    result = simulate(load(town, {"simulation.extended": True}))
    assert sum(running_spans(result)["=lift"], ()) == pytest.approx((3600, 7200, 14400, 18000), abs=10)
    levels, pumps, pressures = result.plot().axes
    assert (levels.get_ylabel(), pressures.get_xlabel()) == ("level [m]", "time [h]")
    assert math.isclose(max(levels.lines[0].get_ydata()), 3, abs_tol=0.01)
    assert len(pumps.collections[0].get_paths()) == 2
    assert pressures.xaxis.get_major_formatter()(7200, 0) == "2"


def test_a_sweep_runs_the_period(cli, town):
    done = cli("sweep", town, "--extended", "--vary", "tank.tower.area=36,432", "--jobs", 1, "--json").json
    assert [run["min"]["level:tower"] for run in done["runs"]] == pytest.approx([1, 1.5], abs=0.01)
