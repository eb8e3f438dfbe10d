"""Random towns beside EPANET. `python tests/rules_against_epanet.py 0 1000` runs that range of seeds."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from period_oracle import epanet_period
from random_rules import RandomRules

from analog2spice import load, simulate

BOUND = 0.02
# EPANET is no reference where its tanks are this far apart at its two steps, in seconds.
APART, STEPS = 0.01, (4, 10)


def gap(one, other):
    return max(float(np.abs(one[tank] - other[tank]).max()) for tank in one)


def difference(seed, folder):
    """The largest difference of any tank in metres, or None where EPANET disagrees with itself."""
    (path := Path(folder, f"{seed}.inp")).write_text(str(RandomRules(seed)))
    fine, coarse = (epanet_period(path, step=step)[0] for step in STEPS)
    if gap(fine, coarse) > APART:
        return None
    result = simulate(load(path, {"simulation.extended": True}), time_limit=120)
    assert result.period.ended_at is None, result.warnings
    if result.system.period.sample_rules:
        sampled = epanet_period(path, step=int(result.system.period.rule_step))[0]
        return None if gap(fine, sampled) > APART else gap(sampled, result.head)
    return gap(fine, result.head)


if __name__ == "__main__":
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(*map(int, sys.argv[1:])):
            try:
                found[seed] = difference(seed, folder)
            except Exception as error:
                found[seed] = np.inf
                print(f"seed {seed}: {error!r}"[:300], flush=True)
            if BOUND < (found[seed] or 0) < np.inf:
                print(f"seed {seed}: {found[seed]:.3f} m", flush=True)
    judged = [metres for metres in found.values() if metres is not None]
    within = [metres for metres in judged if metres <= BOUND]
    print(f"{len(found)} towns, {len(judged)} judged, {len(within)} within {max(within, default=0):.4f} m")
    sys.exit(len(within) < len(judged))
