"""A part of a network that has no source, and draws water only by pressure."""

import pytest

from analog2spice import InputError, System, load, simulate

ISLAND = """\
[JUNCTIONS]
town 0 10
far 7 2
farther 0 1
[RESERVOIRS]
basin 30
[PIPES]
main basin town 500 150 120
[OPTIONS]
Units LPS
Demand Model PDA
Minimum Pressure 0
Required Pressure 10
"""
# By Hazen and Williams's formula.
TOWN = 30 - 10.667 * 500 * (0.01 / 120) ** 1.852 / 0.15**4.871


@pytest.mark.parametrize("values", [{}, {"simulation.extended": True, "simulation.duration": "2 h"}])
@pytest.mark.parametrize(
    "link", ["[PIPES]\nspur farther far 100 100 120", "[PUMPS]\nspur farther far HEAD c\n[CURVES]\nc 5 30"]
)
def test_it_gets_no_water_even_by_a_pump_of_its_own(tmp_path, link, values):
    (tmp_path / "island.inp").write_text(ISLAND + link)
    result = simulate(load(tmp_path / "island.inp", values))
    assert result["head:town"] == pytest.approx(TOWN, abs=1e-3)
    for signal in ("outflow:far", "outflow:farther", "flow:spur"):
        assert result[signal] == pytest.approx(0, abs=1e-7)
    assert result.undefined_heads == ["far", "farther"]
    assert "missing links shut off 'far', 'farther'" in "".join(result.warnings)


def with_island(**far):
    pipe = {"length": 500, "diameter": 0.15, "hazen_williams": 120}
    return System(
        reservoir={"basin": {"head": 30}},
        junction={"town": {"demand": 0.01}, "far": far, "farther": {}},
        pipe={
            "main": {"from": "basin", "to": "town", **pipe},
            "spur": {"from": "far", "to": "farther", **pipe},
        },
    )


@pytest.mark.parametrize(
    "far", [{"demand": 0.002, "required_pressure": 10, "minimum_pressure": -3}, {"emitter": 0.001}]
)
def test_the_same_holds_in_a_system_file(far):
    result = simulate(with_island(**far))
    assert result["head:town"] == pytest.approx(TOWN, abs=1e-3)
    assert result["outflow:far"] == pytest.approx(0, abs=1e-7)
    assert result.undefined_heads == ["far", "farther"]


@pytest.mark.parametrize("far", [{}, {"demand": 0.002}, {"demand": 0.002, "emitter": 0.001}])
def test_a_fixed_demand_still_needs_a_source_and_an_idle_part_is_a_mistake(far):
    with pytest.raises(InputError, match="cut off from every source"):
        with_island(**far)
