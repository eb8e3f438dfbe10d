"""A user's SPICE is measured before ngspice sees it. Only small circuits are ever run here."""

import time
from pathlib import Path

import pytest
from support import EXAMPLES

from analog2spice import InputError, System, load, netlist, simulate
from analog2spice.readers import spice_limits
from analog2spice.readers.spice_cards import read_cards
from analog2spice.readers.spice_values import Values, formulas
from analog2spice.spice import engine


def tenfold(levels):
    parts = [".subckt s0 a\nR1 a 0 1G\n.ends\n"]
    for level in range(1, levels + 1):
        calls = "".join(f"X{each} a s{level - 1}\n" for each in range(10))
        parts.append(f".subckt s{level} a\n{calls}.ends\n")
    return "".join(parts)


def nested(levels, form=".func f{0}(x) {{f{1}(f{1}(x))}}\n", first=".func f0(x) {x*x}\n"):
    return first + "".join(form.format(level, level - 1) for level in range(1, levels + 1))


def doubling(levels, first):
    return nested(levels, ".param p{0}={{p{1}+p{1}}}\n", f".param p0={first}\n")


def cards_of(text):
    return read_cards(text, Path("mine.cir"), Path())


def check(text, signals=0):
    spice_limits.check_limits(cards_of(text), signals)


@pytest.fixture(scope="module")
def surge():
    return netlist(EXAMPLES / "surge-tank.toml")


@pytest.fixture
def no_ngspice(monkeypatch):
    monkeypatch.setattr(engine, "_worker", lambda: pytest.fail("ngspice was given the netlist"))


@pytest.mark.parametrize(
    ("added", "at_fault", "words"),
    [
        (tenfold(9) + "Xbig big s9\n", "X2 a s5", "633,333 devices, and the limit is 500,000"),
        (nested(8) + "Bbig big 0 V=f8(time)\n", ".func f4", "limit of 200,000 characters"),
        (".tran 1n 600 0 1n\n", ".tran", r"6e\+11 time steps in 600 s, and the limit is 5,000,000"),
        ("Vfast fast 0 PULSE(0 1 0 1n 1n 1n 4n)\n", "Vfast", "PULSE source .* limit is 5,000,000"),
    ],
    ids=["subcircuits", "functions", "tran", "pulse"],
)
def test_an_oversized_netlist_is_refused_at_once(surge, tmp_path, no_ngspice, added, at_fault, words):
    title, _, body = surge.partition("\n")
    body = body.replace("\n.tran ", "\n*tran ") if added.startswith(".tran") else body
    (path := tmp_path / "big.cir").write_text(text := f"{title}\n{added}{body}", encoding="utf-8")
    line = text[: text.index(f"\n{at_fault}")].count("\n") + 2
    started = time.process_time()
    with pytest.raises(InputError, match=f"big.cir, line {line}: .*{words}"):
        simulate(path)
    assert time.process_time() - started < 1


def with_own(text, **parameters):
    return System(
        simulation={"duration": 100},
        reservoir={"upper": {"head": 10}, "lower": {"head": 0}},
        subcircuit={
            "own": {"from": "upper", "to": "lower", "name": "own", "text": text, "parameters": parameters}
        },
    )


def own(lines):
    return f".subckt own in out params: period=10\nRloss in out 100\n{lines}\n.ends\n"


CLOCK = own("Vclock clock 0 PULSE(0 1 0 1n 1n {period/2} {period})\nRclock clock 0 1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (tenfold(9) + own("Xbig in s9"), "limit is 500,000"),
        (nested(8) + own("Bbig big 0 V=f8(time)"), "limit of 200,000"),
        (own("Xagain in out own"), "line 1: .subckt own uses itself at line 3"),
    ],
    ids=["subcircuits", "functions", "recursion"],
)
def test_so_is_a_subcircuit_of_a_system(no_ngspice, text, words):
    with pytest.raises(InputError, match=words):
        simulate(with_own(text))


def test_a_subcircuit_is_judged_with_its_parameters_and_without_its_test_bench():
    bench = tenfold(9) + "Xbig big s9\n.tran 1n 600\n"
    assert simulate(with_own(CLOCK + bench)).flow["own"][-1] == pytest.approx(0.1)
    with pytest.raises(InputError, match=r"PULSE source in Vclock \(text, line 3\) .* 4e\+08 time steps"):
        simulate(with_own(CLOCK, period="1u"), time_limit=2)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("Xbig out s5", "the circuit expands to .* devices"),
        ("V1 a 0 PULSE(0 1 0 1p 1p 1p 4p)", "PULSE source"),
    ],
)
def test_so_is_the_model_that_stands_in_every_amplifier(lines, words):
    text = f".subckt amp plus minus high low out\nE1 out 0 plus minus 1e5\n{lines}\n.ends\n{tenfold(5)}"
    system = load(EXAMPLES / "surge-tank.toml", {"simulation.op_amp": {"name": "amp", "text": text}})
    with pytest.raises(InputError, match=words):
        netlist(system, "opamp", "bench")


PIPE = ".include hydraulic.lib\nXmain a b elastic_pipe diameter=0.3 darcy=0.02 wave_speed=1000 length="
CHAIN = ".subckt s{0} a\nX1 a s{1}\n.ends\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ".subckt a n\nX1 n b\n.ends\n.subckt b n\nX1 n a\n.ends\nX1 n a",
            "line 1: .subckt a uses itself at line 5",
        ),
        (nested(2000, CHAIN, tenfold(0)) + "X1 n s2000", "deeper than the limit of 50"),
        (nested(60, CHAIN, tenfold(0)) + "X1 n s30\nX2 n s60", "deeper than the limit of 50"),
        (".func f(x) {1 + g(x)}\n.func g(x) {f (x)}", "is defined by itself"),
        (".param a={b} b={2*a}", "is defined by itself"),
        (nested(30, ".func f{0}(x) {{f{1}(x) + f{1}(x)}}\n"), "200,000 characters"),
        (nested(8, ".param f{0}(x)={{f{1}(f{1}(x))}}\n"), "200,000 characters"),
        (".func f(x) {x*x}\nB1 a 0 V=" + "f(" * 40 + "time" + ")" * 40, "line 2: .*200,000 characters"),
        ("B1 a 0 V=" + "LIMIT(" * 30 + "time" + ", 0, 1)" * 30, "200,000 characters"),
        (".subckt out n\n" + tenfold(9) + ".ends\nX1 n s9", "limit is 500,000"),
        (".tran 1n5 600", r"6e\+11 time steps"),
        (doubling(30, "{temper}"), "200,000 characters"),
        (
            nested(3) + tenfold(5).replace("1G", "{f3(1)}") + "X1 a s5",
            "characters, and the limit is 67,108,864",
        ),
        (".param many=1e6\nU1 a b 0 line l=1 n={many}", "4,000,000 devices"),
        (".param stop=600 step={stop/1e9}\n.tran {step} {stop}", r"1e\+09 time steps"),
        (".tran 1 600 599.9999", r"3e\+08 time steps"),
        (".tran 1 {never}", "{never} is neither a number nor"),
        (".tran 0 1", "a positive step"),
        ("V1 a 0 dc 0 sin(0 1 1meg)\n.tran 1 600", "SIN source"),
        ("I1 a 0 pwl(0 0 1u 1 2u 0) r=0\n.tran 1 600", r"PWL source makes at least 6e\+08"),
        ("V1 a 0 trnoise(1 1n)\n.tran 1 600", "TRNOISE source"),
        ("T1 a 0 b 0 z0=50 td=1n\n.tran 1 600", "a delay of 1e-09 s"),
        (PIPE + "800m\n.tran 1 600", r"line 2: a delay of 0.0001 s .* 6e\+06 time steps"),
        (".tran 1m 4000", "100 signals .* limit of 300,000,000 values"),
    ],
    ids=lambda value: value[-30:],
)
def test_each_way_past_a_limit(text, words):
    with pytest.raises(InputError, match=words):
        check(text, signals=100)


@pytest.mark.parametrize(
    "text",
    [
        tenfold(9) + "X1 a s5",
        doubling(500, "1") + "B1 a 0 V=p500",
        ".param w=1\n.subckt s a\n.param w={2*w}\n.ends\nX1 a s",
        ".param f=2\n.func f(f) {f*f}\n.param g={f(f)}",
        ".tran 1n 600 0 1 uic",
        ".tran 2e-5 100",
        "V1 a 0 pulse(0 1 0 1n 1n 1n 4n 100)\nV2 b 0 pulse(0 1 5 1n 1n 1n)\n.tran 1 600",
        "V1 a 0 pulse(0 1 0 1n 1n 1n 4n)\n.op",
        PIPE + "800\n.tran 1 600",
    ],
    ids=lambda value: value[-30:],
)
def test_what_only_looks_large_passes(text):
    check(text)


@pytest.mark.parametrize(
    "cards",
    [
        "V1 a 0 1\n.tran 1m 1",
        "V1 a 0 1\n.tran 0.1 1 0 1m",
        "V1 a 0 1\n.param step=1m\n.tran 0.1 {2 * 0.5} 0 'step'",
        "V1 a 0 pulse(0 1 0 1m 1m 1m 4m)\n.tran 0.1 1",
        "V1 a 0 trrandom(1 1m)\n.tran 0.1 1",
        "V1 b 0 pwl(0 0 0.1 1)\nO1 b 0 a 0 line\n.model line ltra l=1m c=1m len=1\n.tran 0.1 1",
    ],
)
def test_ngspice_takes_at_least_the_steps_that_are_counted(monkeypatch, cards):
    assert 1000 <= len(engine.run_netlist(f"* steps\nR1 a 0 1\n{cards}\n.end\n")["time"]) < 10_000
    monkeypatch.setattr(spice_limits, "MAX_STEPS", 1000)
    check(cards)
    monkeypatch.setattr(spice_limits, "MAX_STEPS", 999)
    with pytest.raises(InputError, match="time steps"):
        check(cards)


def test_formulas_have_the_values_that_ngspice_gives_them():
    definitions = ".param a = 3 b={a*2k} c='a - 1'\n.func half(x) {x/2}\n"
    texts = [
        "1 - 2 - a*4/8", "-a**2", "2^a^2", "b/1meg + 1.5e-3", "half(half(b)) + sqrt (c)", "a > c ? 1u : 2",
        "a < c || c == 2 ? 5 : 6", "max(a, c)*ln(a) + log(c) + pwr(-2, 3)", "int(a/2) + 7%a", "(-c)**3",
    ]  # fmt: skip
    sources = "".join(f"V{at} n{at} 0 {{{text}}}\n" for at, text in enumerate(texts))
    found = engine.run_netlist(f"* values\n{definitions}{sources}.op\n.end\n")
    values = Values({key: each for card in cards_of(definitions) for key, each in formulas(card).items()})
    assert [values.of(text) for text in texts] == pytest.approx([found[f"n{at}"][0] for at in range(10)])


def test_our_own_netlists_stay_within_the_limits():
    for name in ("water-hammer", "town-day"):
        check(netlist(EXAMPLES / f"{name}.toml").partition("\n")[2])
