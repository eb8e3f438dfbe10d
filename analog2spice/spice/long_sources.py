"""Piecewise-linear sources of very many points, written so that ngspice runs them in linear time.

ngspice searches a PWL source from its first point at every step, and is slow to parse one long
behavioural source. So a long record is cut into short behavioural sources, whose currents are summed.
These set no breakpoints: the step must be short enough to follow the record.
"""

from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import pairs

# Up to this many points, one source is quick both to parse and to search.
MOST_POINTS = 5000


def in_pieces(device: Device) -> list[Device]:
    """Devices that together act as `device`, which is itself unless it is a long PWL source."""
    value, name = device.value, device.name
    if not (isinstance(value, str) and value.startswith("PWL(") and value.count(" ") > 2 * MOST_POINTS):
        return [device]
    numbers = [float(word) for word in value.removeprefix("PWL(").removesuffix(")").split()]
    points = list(zip(numbers[::2], numbers[1::2], strict=True))
    total, (plus, minus) = f"{name.lower()}_record", device.nodes
    devices = [Device(f"R{total}", (total, "0"), 1.0)]
    for count, start in enumerate(range(0, len(points) - 1, MOST_POINTS), start=1):
        earlier = points[start][1] if start else 0.0
        piece = [(time, level - earlier) for time, level in points[start : start + MOST_POINTS + 1]]
        # pwl() runs on along its first and last lines, so these are level.
        held = [(piece[0][0] - 1, piece[0][1]), *piece, (piece[-1][0] + 1, piece[-1][1])]
        devices.append(Device(f"B{total}_{count}", ("0", total), f"I = (pwl(time, {pairs(held, ', ')}))"))
    if name[0] == "I":
        return [*devices, Device(f"G{total}", (plus, minus, total, "0"), 1.0)]
    # The source keeps its name, by which its current is read.
    inner = f"{total}_out"
    meter = Device(name, (plus, inner), "DC 0")
    return [*devices, meter, Device(f"E{total}", (inner, minus, total, "0"), 1.0)]
