"""The letters that stand for the names in the laws. A name that is not here is set as a word."""

import re
from typing import NamedTuple


class Entry(NamedTuple):
    letter: str
    subscript: str
    meaning: str
    unit: str = ""


# name | letter and subscript | meaning | SI unit
_TABLE = """
head | H | head | m
flow | Q | flow | m³/s
inflow | Q net | flow into storage | m³/s
demand | Q d | demand | m³/s
demand_slope | D | rate of change of the demand | m³/s²
loss | h | head lost | m
friction | h f | head lost to friction | m
drop | ΔH | head lost and spent on acceleration | m
static | H still | head if no water were accelerating | m
push | P | head left over to accelerate the loop | m
rate | α | acceleration of the flow | m³/s²
level | y | level above the floor | m
start_level | y 0 | level at the start | m
elevation | z | elevation | m
surface | A | area of the free surface | m²
inertance | I | inertance, L/(gA) | s²/m²
loop_inertance | I loop | inertance of the whole loop | s²/m²
lag_inertance | I lag | a trace of inertance, which makes the loop settle | s²/m²
resistance | r | resistance
reverse_resistance | r rev | resistance to reverse flow
forward_resistance | r fwd | resistance to forward flow | s/m²
minor_resistance | r minor | resistance of the fittings | s²/m⁵
viscous_resistance | r ν | νL/(2gAD²) | s/m²
reynolds_per_flow | k Re | D/(Aν) | s/m³
reynolds | Re | Reynolds number
shut_resistance | r shut | resistance when shut, as no circuit is quite tight | s/m²
seat | h seat | head held by the shut valve | m
impedance | Z | typical head over typical flow | s/m²
gain | G | gain of the amplifier that closes the loop
conductance | K | flow at unit head when fully open
opening | φ | opening
crack | ε | opening left when shut, as no circuit is quite tight
jet | Q jet | flow over opening | m³/s
air_volume | V | air volume | m³
cavity_volume | V cav | volume of the vapour cavity | m³
start_volume | V 0 | air volume at the start | m³
charge | H air,0 | absolute head of the air at the start | m
air_head | H air | absolute head of the air | m
vacuum_head | H vac | head of a perfect vacuum | m
exponent | n | exponent of the gas law
throttle | k | throttle | s²/m⁵
throttle_in | k in | throttle, inwards | s²/m⁵
throttle_out | k out | throttle, outwards | s²/m⁵
throttle_loss | h throttle | loss in the throttle | m
speed | N | speed | rpm
rated_speed | N R | rated speed | rpm
rated_flow | Q R | rated flow | m³/s
rated_head | H R | rated head | m
rated_efficiency | η R | rated efficiency
set_speed | n set | set speed over rated speed
speed_at_trip | n trip | relative speed at the trip
synchronous_speed | N sync | synchronous speed | rpm
similar_flow | Q sim | similar flow at rated speed | m³/s
speed_squared | σ | square of the relative speed
shut_off_head | H 0 | shut-off head | m
run_out_flow | Q max | flow at zero head | m³/s
curve_exponent | c | exponent of the head curve
euler_a | a | Euler constant
euler_b | b | Euler constant
euler_c | c | Euler constant
euler_d | d | Euler constant
whirl | w | relative whirl at the impeller's exit
lift | H lift | head that the pump adds | m
travel | x | lift of the valve, from 0 to 1
pump_torque | T pump | the pump's torque | N·m
torque | T motor | the motor's torque | N·m
flywheel | J | moment of inertia times π/30 | N·m·s/rpm
slip | s | slip
powered | p | positive until the trip
voltage | U | line voltage | V
current | I line | line current | A
winding | R | resistance of the winding | Ω
reactance | X | reactance of the winding | Ω
weight | γ | specific weight, ρg | N/m³
power | P water | power given to the water | W
wave_speed | a | wave speed | m/s
schedule | S | schedule
setting | s | the valve's setting
upwave | C − | wave that arrives going upstream, in reach | m
downwave | C + | wave that arrives going downstream, in reach | m
surge_impedance | B | surge impedance, a/(gA) | s/m²
travel_time | T | time that a wave takes through the reach | s
fullness | e | the cavity's volume over its compliance, as a head that is missing | m
boiling_head | H vap | head at which the water boils | m
gas_content | K gas | free gas, as head over vapour times missing head | m²
relaxation_resistance | R gas | the gas's relaxation time over its compliance | s/m²
capacity | C | capacity of the store
pocket | V pocket | volume of the air pocket | m³
free_air | V free | its air at atmospheric pressure | m³
air_flow | q air | flow of free air through the valve | m³/s
pressure_ratio | β | the pocket's pressure over the atmosphere's
atmospheric_head | H atm | atmospheric head | m
residual_air | V res | air left in the shut valve | m³
inflow_area | A in | area for air coming in | m²
outflow_area | A out | area for air going out | m²
output | u | the value given to the driven key
error | e | setpoint less the measured signal
setpoint | w | setpoint
bias | u 0 | the key's own value
own | u 0 | the key's own value
controller_gain | K | gain
integral | u I | integral action
smoothed_error | e smooth | the error, lagged; what it lags by gives the derivative
action | u free | the output before its limits
unheld | g | 1, or 0 while a limit holds the output
low | u min | lower limit
high | u max | upper limit
time_constant | T | time constant
above | x above | threshold
below | x below | threshold
to | u to | the value that a trigger sets
stroke_rate | ρ | rate at which the key moves, per second
span | Δu | range of the key
position | p | the key's value over its range
delay | T delay | delay | s
elapsed | clock | time since the start | s
timer | c | positive while a condition on the time holds
waited | t wait | time since the trigger fired | s
closed_switch | q shut | latch: 1 while the link is switched shut
speed_switch | q speed | latch: 1 while the link is switched to this speed
setting_switch | q set | latch: 1 while the link is switched to this setting
share_open | φ open | how far a switched link is open, from 0 to 1
closed_meter | φ shut | how far it is shut, from 0 to 1
margin | δ | how far a latch is from switching
pattern | P | the pattern's present factor
factor | F | the pattern's factors
base_demand | Q base | the demand that a pattern multiplies | m³/s
top | H full | head of the full tank | m
bottom | H empty | head of the empty tank | m
tank_gain | k tank | the most that may flow for each metre that a tank is from its limit | m²/s
fired_switch | q | latch: 1 while this move is the last that was made
moved_switch | q moved | latch: 1 once a trigger has taken the key from its own value
opening_switch | q open | latch: 1 while the valve is switched to this opening
wide_open_switch | q wide | latch: 1 while the valve is fixed open
active_switch | q active | latch: 1 while the valve's status is not the one that it started with
condition | c | positive while an action's condition holds
any | c any | positive while any of some conditions holds
wins | w | positive while an action outranks the others and may be taken
lasted | t held | a timer that runs while that is so
acts | a | positive while an action is taken
rule_clock | c rule | positive at each rule step
chosen_speed | n | the relative speed that the latches have chosen
chosen_setting | s | the setting that the latches have chosen
chosen_opening | τ | the opening that the latches have chosen
sensed_elevation | z | elevation of the node whose pressure the valve holds | m
start_head | H 0 | head at time zero | m
waiting | q wait | latch: 1 while the delay runs
seen | q seen | latch: 1 once this crossing has been answered
shear_slope | J u | unsteady friction: the head lost in the resistors and inductors of the ladder, per metre
creep_flow | q wall | creep: the flow into the resistors and capacitors of the ladder, per metre | m²/s
length | L | length | m
gravity | g | gravity | m/s²
bore_area | A | area of the bore | m²
"""
_ENTRIES = {
    name: Entry(*sign.partition(" ")[::2], *rest)
    for name, sign, *rest in (line.split(" | ") for line in _TABLE.strip().splitlines())
}
# Names whose meaning depends on the kind of element.
_IN_KIND = {
    ("pump", "resistance"): "winding",
    ("junction", "lift"): "travel",
    ("tank", "lift"): "travel",
    ("air_chamber", "lift"): "travel",
    ("pump", "capacity"): "flywheel",
    ("tank", "capacity"): "surface",
    ("controller", "gain"): "controller_gain",
    ("controller", "capacity"): "time_constant",
    ("trigger", "output_meter"): "output",
    ("trigger", "timer"): "waited",
    ("trigger", "rate"): "stroke_rate",
}


def look_up(name: str, kind: str) -> Entry:
    """The entry of a name in an element of the given kind. An ending such as ``_2`` joins the subscript."""
    name = _IN_KIND.get((kind, name), name)
    if name in _ENTRIES:
        return _ENTRIES[name]
    if name.endswith("_master"):
        latch = look_up(name.removesuffix("_master"), kind)
        return Entry("m", latch.subscript, "the master stage of a latch, which holds its next state")
    match = re.fullmatch(r"(flow|loss|drop|push|rate)_(\w+)", name) or re.fullmatch(
        r"(\D+?)_?(\d+[ab]?)", name
    )
    if match and match[1] in _ENTRIES:
        stem, tag = look_up(match[1], kind), match[2].replace("_", " ")
        subscript = ",".join(filter(None, (stem.subscript, tag)))
        return stem._replace(subscript=subscript, meaning=f"{stem.meaning} ({tag})")
    return Entry(name.replace("_", " ").strip(), "", "")
