"""What was probably meant by a key that a table does not have."""

from collections.abc import Sequence
from difflib import get_close_matches

# Words of the trade and of other programs, and the keys that mean the same in whichever table has them.
_SYNONYMS = [
    ("flow q discharge flow_rate flowrate capacity design_flow duty_flow", "demand rated_flow"),
    ("outflow inflow draw draw_off consumption base_demand pattern", "demand"),
    ("time_step timestep dt step step_size", "output_step max_step"),
    ("report_step interval sample_time print_step", "output_step"),
    ("time end_time stop_time total_time run_time t_end tmax stop end", "duration"),
    ("head h total_head design_head duty_head lift tdh", "rated_head level"),
    ("level water_level initial_level init_level depth height hgl surface", "head level"),
    ("pressure set_point setpoint", "head setting set_pressure setpoint"),
    ("z height altitude invert ground ground_level", "elevation"),
    ("d bore size dn id inner_diameter internal_diameter radius", "diameter"),
    ("l distance", "length"),
    ("f friction friction_factor lambda darcy_weisbach", "darcy roughness hazen_williams"),
    ("c hw c_factor hw_c chw", "hazen_williams"),
    ("n mannings mannings_n", "manning"),
    ("ks epsilon eps", "roughness"),
    ("k loss losses loss_coefficient fittings k_factor", "minor_loss throttle"),
    ("a celerity speed velocity sound_speed speed_of_sound", "wave_speed"),
    ("thickness wall", "wall_thickness"),
    ("e modulus elasticity elastic_modulus", "youngs_modulus bulk_modulus"),
    ("rating pn class pressure_class max_pressure maximum_pressure", "pressure_rating"),
    ("min_pressure minimum_pressure", "lowest_pressure minimum_pressure"),
    ("start source upstream inlet node1 start_node from_node", "from"),
    ("end target downstream outlet node2 end_node to_node", "to"),
    ("status open enabled shut", "closed"),
    ("area cd cda orifice orifice_area", "discharge_area"),
    ("kvs flow_coefficient", "kv cv"),
    ("closure closing closure_time closing_time close_time stroke position tau schedule", "opening"),
    ("rpm n nominal_speed", "rated_speed"),
    ("ns nq", "specific_speed"),
    ("wr2 wk2 gd2 j i flywheel moment_of_inertia", "inertia"),
    ("trip trip_time stop_at power_failure shutdown", "trip_at"),
    ("head_curve pump_curve points characteristic", "curve"),
    ("cost tariff energy_price energy_cost", "price"),
    ("eta", "efficiency rated_efficiency"),
    ("volume gas_volume size", "air_volume total_volume"),
    ("n gamma polytropic polytropic_index", "exponent"),
    ("rho specific_gravity", "density"),
    ("nu mu", "viscosity"),
    ("g", "gravity"),
    ("vapor_head vapor_pressure vapour_pressure", "vapour_head"),
    ("atmospheric_pressure barometric_head", "atmospheric_head"),
    ("cavitation cavities", "column_separation"),
    ("reaches segments", "sections"),
    ("x y position xy location", "coordinates"),
    ("nrv non_return non_return_valve cv", "check_valve"),
    ("node nodes", "junction"),
    ("link links conduit main", "pipe"),
    ("lake source boundary sump outfall", "reservoir"),
    ("surge_tank standpipe tower", "tank"),
    ("vessel air_vessel surge_vessel accumulator", "air_chamber"),
    ("options settings times run solver transient", "simulation"),
    ("water liquid", "fluid"),
    ("name description", "title"),
]
_RESULTS = ("flow", "velocity", "head", "pressure", "headloss", "head_loss")
# Below this likeness, two words are more often strangers than a slip of the finger.
_LIKENESS = 0.8


def advice_on_key(typed: str, known: Sequence[str], homes: Sequence[str]) -> str:
    """Meaning goes before spelling. `homes` are the other tables that do have the key."""
    typed = typed[:200].lower()
    meant = [
        key for words, keys in _SYNONYMS if typed in words.split() for key in keys.split() if key in known
    ]
    if not meant and typed in _RESULTS and "title" not in known and "duration" not in known:
        return f"the {typed} here is a result; it follows from the heads of reservoirs and from demands"
    if not meant and typed in ("name", "id"):
        return "the name goes in the table's heading, as in [pipe.NAME]"
    if not meant and homes:
        return f"it belongs in {' or '.join(homes[:4])}"
    meant = (
        meant
        or get_close_matches(typed, known, n=1, cutoff=_LIKENESS)
        or [key for key in known if f"_{key}_" in f"_{typed}_"]
        or [key for key in known if len(typed) > 2 and (key.startswith(typed) or key.endswith(f"_{typed}"))]
        or [key for key in known if sorted(key) == sorted(typed)]
    )
    if meant:
        return f"did you mean {' or '.join(map(repr, list(dict.fromkeys(meant))[:3]))}?"
    return f"the keys here are {', '.join(known)}"
