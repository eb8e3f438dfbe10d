"""The examples of docs/spice.md."""

import math
import re
import shlex

import pytest
from support import EXAMPLES, GRAVITY, ROOT

from analog2spice.circuits.direct.catalogue import CATALOGUE

PAGE = (ROOT / "docs" / "spice.md").read_text(encoding="utf-8")
DRAINING, HAMMER, HELPERS, *_ = re.findall(r"```spice\n(.*?)```", PAGE, re.DOTALL)
BORE = math.pi / 4 * 0.3**2
PIPE, VALVE = 0.02 * 800 / 0.3 / BORE**2, 1 / 0.004**2


@pytest.fixture
def ngspice(cli, batch, tmp_path):
    """One number from a netlist that is run beside the library."""
    assert cli("library", "-o", tmp_path).status == 0
    return lambda text, name: float(re.search(rf"^\s*{name}[\s=]+(\S+)", batch(text).out, re.MULTILINE)[1])


def test_the_networks_written_by_hand(ngspice, tmp_path):
    assert {"ideal.lib", "hydraulic.kicad_sym"} <= {path.name for path in tmp_path.iterdir()}
    head = 50 * VALVE / (PIPE + VALVE)
    assert ngspice(DRAINING, "end") == pytest.approx(head, rel=1e-5)
    assert ngspice(DRAINING.replace(".op\n", f"{HELPERS}.op\n"), "end") == pytest.approx(head, rel=1e-5)
    # Joukowsky's rise, and nearly all of the friction, which the wave packs back into the line.
    rise = 1200 / GRAVITY * 0.004 * math.sqrt(2 * GRAVITY * head) / BORE
    assert head + rise < (highest := ngspice(HAMMER, "highest")) < 50 + rise
    assert f"{head:.1f} m" in PAGE and f"{highest:.0f} m" in PAGE


def test_its_commands_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^analog2spice (.*)", PAGE.replace("examples/", f"{EXAMPLES}/"), re.MULTILINE)
    assert len(commands) >= 4
    for command in commands:
        assert cli(*shlex.split(command)).status == 0, command
    assert (tmp_path / "out" / "results.png").is_file()


def test_its_table_is_the_examples():
    assert re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1] in (EXAMPLES / "student-pi.toml").read_text()


def test_it_names_every_part_or_its_ending():
    words = set(re.findall(r"`(\w+)`", PAGE))
    stems, endings = ("|".join(w for w in words if w.startswith("_") == own) for own in (False, True))
    for specimen in (specimen for specimens in CATALOGUE.values() for specimen in specimens):
        assert re.fullmatch(f"({stems})({endings})*", specimen.name), specimen.name
