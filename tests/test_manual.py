"""The manual's links lead somewhere, and its examples run."""

import re
import runpy
import shutil

import pytest
from support import ROOT

from analog2spice import load, simulate
from analog2spice.digital.solve import solve
from analog2spice.system.system import System
from analog2spice.system.tables import Table, keys_of, tables_of

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == []


def test_every_key_is_in_the_reference():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "system-file.md").read_text(encoding="utf-8")))
    tables = [
        System,
        *(keys_of(System)[kind][0] for kind in ("fluid", "simulation", *tables_of(System, Table))),
    ]
    missing = {key for table in tables for key in keys_of(table)} - words - {"notes"}
    assert not missing, f"describe {sorted(missing)} in docs/system-file.md"


@pytest.mark.parametrize(("page", "shown"), [("README.md", "min=38.18"), ("docs/commands.md", "600.0 ")])
def test_the_python_examples_run(monkeypatch, capsys, page, shown):
    monkeypatch.chdir(ROOT)
    exec(*blocks(page, "python"), {})
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(("page", "pump"), [("docs/system-file.md", "p1"), ("docs/water-hammer.md", "9")])
def test_the_system_files_run(public_network, tmp_path, page, pump):
    shutil.copy(public_network("Net1"), tmp_path)
    (tmp_path / "s.toml").write_text(blocks(page, "toml")[0], encoding="utf-8")
    flow = simulate(load(tmp_path / "s.toml", {"simulation.max_step": 0.02})).flow[pump]
    assert flow[-1] < 0.9 * flow[0]


def test_the_api_reference_is_that_of_the_docstrings():
    reference = runpy.run_path(str(ROOT / "scripts" / "write_api.py"))["reference"]()
    assert reference == (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), "run scripts/write_api.py"


@pytest.mark.parametrize("solver", ["direct", "tube", "opamp", "digital"])
def test_the_new_element_works_everywhere(solver):
    example = {"__name__": __name__}
    exec(blocks("docs/development.md", "python")[0], example)
    system = example["system"]
    heads = (solve(system) if solver == "digital" else simulate(system, solver).signals)["head:town"]
    # With both losses k·Q², lake − head = head + 4·(head − 20).
    assert [heads[0], heads[-1]] == pytest.approx([(50 + 80) / 6, (70 + 80) / 6], abs=0.01)
