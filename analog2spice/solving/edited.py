"""A netlist that no system stands for, run as written and read back."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from analog2spice.circuits.direct.homotopy import HELPERS, ITERATIONS
from analog2spice.errors import Analog2SpiceError, InputError
from analog2spice.readers.netlists.network import ReadNetlist
from analog2spice.readers.spice_cards import read_cards
from analog2spice.readers.spice_limits import check_limits
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS
from analog2spice.results.edited import Reading
from analog2spice.results.result import Result
from analog2spice.solving import remedies
from analog2spice.solving.attempts import with_remedies
from analog2spice.solving.failures import Failure, NoSteadyState, Stalled
from analog2spice.solving.ngspice import Deck, run_deck
from analog2spice.solving.remedies import AsWritten
from analog2spice.spice.syntax import access

_WITH_HELPERS = (
    f"ngspice converged only with the helpers in {HELPERS}. To run the netlist alone, see that file"
)
# ngspice's default.
_STRICT_PIVOTS = ".options pivrel=1e-3"
_STOPPED = (
    "This netlist stops Newton's method after a set number of iterations (see Bstop), so after a change "
    "its result may be no steady state. Change the system file instead"
)


class _Netlist(NamedTuple):
    lines: list[str]
    notes: list[str]

    def with_strict_pivots(self) -> "_Netlist":
        return _Netlist([*self.lines, _STRICT_PIVOTS], self.notes)

    def with_helpers(self) -> "_Netlist | None":
        """A change may make a circuit need the convergence helpers that it was written without."""
        if not any(line.startswith(".func starting() {v(run_clock)") for line in self.lines):
            return None
        helpers = [card.text for card in read_cards(read_text(MODELS / HELPERS)[0], MODELS / HELPERS, None)]
        helpers += ["Xnewton_aids round newton_aids", f".options itl1={ITERATIONS}"]
        return _Netlist([*self.lines, *helpers], [*self.notes, _WITH_HELPERS])


def simulate_as_written(read: ReadNetlist) -> Result:
    file, text, cards, loose = read.netlist.file, read.netlist.text, read.netlist.cards, read.netlist.loose
    reading = Reading(read)
    check_limits(cards, len(reading.vectors))
    notes = read.netlist.notes + [_STOPPED] * any(card.keyword == "bstop" for card in cards)
    lines = [
        "* edited",
        *(card.text for card in cards),
        *(f".save {access(each)}" for each in reading.vectors),
    ]

    def run(netlist: _Netlist) -> AsWritten:
        deck = "\n".join([*netlist.lines, ".end\n"])
        vectors, _ = run_deck(Deck(deck, reading.vectors, cards, partial(_explain, reading, file)))
        misfit = reading.misfit(vectors)
        cured = [f"ngspice found a true operating point only with {_STRICT_PIVOTS}"]
        said = [misfit] if misfit else cured * (netlist.lines[-1] == _STRICT_PIVOTS)
        return AsWritten(vectors, misfit, netlist.notes + said)

    try:
        ran = with_remedies(run, _Netlist(lines, notes), remedies.OF_AN_EDITED_NETLIST)
    except (NoSteadyState, Stalled) as failure:
        raise (InputError(loose[0]) if loose else failure) from None
    return reading.result(ran.vectors, text, ran.notes)


def _explain(reading: Reading, file: Path, failure: Failure) -> Analog2SpiceError:
    if missing := failure.missing:
        signal = next((key for key, probe in reading.probes.items() if probe.vector == missing), "a range")
        return InputError(
            f"{file}: has no {access(missing)}, from which the legend reads {signal}. Put that net or "
            "part back, or change the legend at the end of the file"
        )
    place = failure.culprit and f", at {failure.culprit}"
    if failure.stalled_at:
        return Stalled(f"{file}: ngspice could not step past {failure.stalled_at:.6g} s{place}")
    return NoSteadyState(
        f"{file}: ngspice found no steady state{place}. Check that every net is joined to a fixed head, "
        "and that every path between two fixed heads has a loss"
    )
