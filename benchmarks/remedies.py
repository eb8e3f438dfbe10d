"""Count how often each remedy of `solving/remedies.py` is tried, and how often the run then succeeds.

The systems are the examples, the EPANET files in a folder if one is named, and the tests' random generators.
"""

import argparse
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from analog2spice import Analog2SpiceError, System, load
from analog2spice.solving import remedies
from analog2spice.solving.attempts import recording
from analog2spice.solving.policy import solve
from analog2spice.solving.simulation import configured
from analog2spice.spice.supervision import supervised

ROOT = Path(__file__).parent.parent
EXTENDED = {"simulation.extended": True}
SECONDS = 60


def cases(networks: Path | None, seeds: int, scratch: Path):
    """The name of each case, a function that makes its system, and its circuit and parts."""
    sys.path.insert(0, str(ROOT / "tests"))
    from random_events import eventful
    from random_networks import RandomNetwork
    from random_periods import RandomPeriod
    from random_rules import RandomRules
    from random_systems import looped
    from schematics.random_systems import random_system

    def events(seed, elastic):
        return System(**eventful(seed, elastic)[1])

    def loops(seed):
        return System(**looped(seed, duration=20, tank=True))

    def written(generator, seed, values=None):
        (path := scratch / "random.inp").write_text(str(generator(seed)))
        return load(path, values or {})

    for path in sorted([*ROOT.glob("examples/*.toml"), *ROOT.glob("examples/*.inp")]):
        yield path.name, partial(load, path), "direct", None
        # Elastic pipes take minutes on the other circuits.
        system = load(path)
        if not any(pipe.wave_speeds(system.context()) for pipe in system.pipe.values()):
            for way in (("opamp", "ideal"), ("opamp", "bench"), ("tube", None)):
                yield path.name, partial(load, path), *way
    for path in sorted(networks.glob("*.inp")) if networks else ():
        yield path.name, partial(load, path), "direct", None
        yield (
            f"{path.name}, 3 h",
            partial(load, path, EXTENDED | {"simulation.duration": "3 h"}),
            "direct",
            None,
        )
    for seed in range(seeds):
        for network in range(10 * seed, 10 * seed + 10):
            yield f"network {network}", partial(written, RandomNetwork, network), "direct", None
        yield f"period {seed}", partial(written, RandomPeriod, seed, EXTENDED), "direct", None
        yield f"rules {seed}", partial(written, RandomRules, seed, EXTENDED), "direct", None
        yield f"elastic events {seed}", partial(events, seed, True), "direct", None
        for circuit in ("direct", "opamp"):
            yield f"events {seed}", partial(events, seed, False), circuit, None
            yield f"loops {seed}", partial(loops, seed), circuit, None
            yield f"mixed {seed}", partial(random_system, seed, 8, transient=bool(seed % 2)), circuit, None
        for circuit in ("opamp", "tube"):
            yield f"network {seed}", partial(written, RandomNetwork, seed), circuit, None


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.remedies", description=__doc__)
    parser.add_argument("--networks", type=Path, metavar="DIR")
    parser.add_argument("--seeds", type=int, default=50, help="for each generator")
    options = parser.parse_args()
    tried, rescued, count, failed = Counter(), defaultdict(list), 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        for name, make, circuit, parts in cases(options.networks, options.seeds, Path(scratch)):
            count += 1
            with recording() as attempts, supervised(SECONDS, None):
                try:
                    solve(configured(make(), circuit, parts))
                    helped = {each.remedy for each in attempts if each.ran}
                except Analog2SpiceError:
                    failed, helped = failed + 1, set()
            for each in attempts:
                print(
                    f"{name} on {parts or circuit}: {each.remedy}, {'ran' if each.ran else 'failed'}",
                    file=sys.stderr,
                )
            tried.update({each.remedy for each in attempts})
            for remedy in helped:
                rescued[remedy].append(f"{name} on {parts or circuit}")
    print(f"{count} runs, of which {failed} were refused or failed\n")
    print("| remedy | tried | rescued | for example |\n| --- | --- | --- | --- |")
    groups = (group for name, group in vars(remedies).items() if name.startswith("OF_"))
    for remedy in dict.fromkeys(each.remedy for group in groups for each in group):
        print(f"| {remedy} | {tried[remedy]} | {len(rescued[remedy])} | {'; '.join(rescued[remedy][:2])} |")


if __name__ == "__main__":
    main()
