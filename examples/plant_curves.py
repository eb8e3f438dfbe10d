"""The 1959 plant's pump at 100, 75 and 50 % speed, and its motor's torque, traced from the circuits.

Each is put on a test stand, as a machine would be. The pump feeds a demand that rises steadily.
The motor starts from rest against a shut valve, with a flywheel that makes it slow enough to follow.
"""

import numpy as np
from common import load, options, save_plots

import analog2spice
from analog2spice.results.output.tables import heading, unit_of
from analog2spice.views.figures import legend_beside, stacked

SPEEDS = (1.0, 0.75, 0.5)
STYLES = {
    "direct": {"linewidth": 1.2},
    "opamp": {"linestyle": "none", "marker": "o", "markersize": 4, "fillstyle": "none", "markevery": 0.04},
}
SWITCHED_ON = 0.01


def stand(demand, duration, **changes):
    """The plant with nothing beyond its pump's outlet."""
    removed = {"check_valve": None, "air_chamber": None, "pipe": None, "tank": None}
    tables = {
        "simulation": {"duration": duration, "output_step": duration / 400},
        "junction": {"outlet": {"demand": demand}},
        "pump": {"pump": {"trip_at": None, **changes}},
    }
    return load("pumping-plant").with_tables(removed | tables)


def trace_pump(speed, circuit):
    """Flow, head and torque in SI, from shut-off to twice the rated flow at that speed."""
    ramp = [[0, 0], [10, f"{20 * speed} cfs"]]
    result = analog2spice.simulate(stand(ramp, 10, speed=speed), circuit)
    return result["flow:pump"], result["head:outlet"], result["pump_torque:pump"]


def trace_motor(circuit):
    """Speed in rpm, torque and current, once the voltage is up."""
    motor = {"voltage": [[0, 0], [SWITCHED_ON, 460]]}
    result = analog2spice.simulate(stand(0, 20, motor=motor, inertia=75), circuit)
    running = result.time > SWITCHED_ON
    return tuple(result[f"{kind}:pump"][running] for kind in ("speed", "torque", "current"))


def main():
    folder, plant = options(__doc__, "plant_curves").folder, load("pumping-plant")
    cfs, foot, pound_foot = (unit_of(plant, kind)[1] for kind in ("flow", "head", "torque"))
    pump, (heads, loads) = stacked("The plant's pump", 2, height=2.5)
    motor, (torques, currents) = stacked("The plant's motor", 2, height=2.5)
    for circuit, style in STYLES.items():
        for number, speed in enumerate(SPEEDS):
            flow, head, load_torque = trace_pump(speed, circuit)
            label = f"{100 * speed:.0f} %, {circuit}"
            heads.plot(flow / cfs, head / foot, color=f"C{number}", label=label, **style)
            loads.plot(flow / cfs, load_torque / pound_foot, color=f"C{number}", **style)
            rated = np.interp(10 * speed * cfs, flow, head) / foot
            print(
                f"{circuit:7}pump at {100 * speed:3.0f} %: {head[0] / foot:6.2f} ft at shut-off, "
                f"{rated:6.2f} ft at {10 * speed:g} cfs"
            )
        speed, torque, current = trace_motor(circuit)
        torques.plot(speed, torque / pound_foot, color="C0", label=circuit, **style)
        currents.plot(speed, current, color="C0", **style)
        most, at = torque.max() / pound_foot, speed[torque.argmax()]
        print(f"{circuit:7}motor: {most:.0f} lbf*ft at most, near {at:.0f} rpm")
    heads.set(ylabel=heading(plant, "head"))
    loads.set(xlabel=heading(plant, "flow"), ylabel=heading(plant, "torque"))
    torques.set(ylabel=heading(plant, "torque"))
    currents.set(xlabel=heading(plant, "speed"), ylabel=heading(plant, "current"))
    legend_beside(heads)
    legend_beside(torques)
    save_plots(folder, {"pump-curves": pump, "motor-curves": motor})


if __name__ == "__main__":
    main()
