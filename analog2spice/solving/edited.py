"""A netlist of ours that a person has changed, run and read back."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from analog2spice.circuits.direct.build import LIBRARY
from analog2spice.circuits.direct.homotopy import HELPERS, ITERATIONS
from analog2spice.circuits.legend import HEADING, read_legend
from analog2spice.errors import Analog2SpiceError, InputError
from analog2spice.readers.spice_cards import ANALYSES, Card, check_calls, read_cards, scopes
from analog2spice.readers.spice_limits import check_limits
from analog2spice.readers.spice_mistakes import check_mistakes, loose_nets, misread_numbers
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS
from analog2spice.results.edited import Reading
from analog2spice.results.result import Result
from analog2spice.solving import remedies
from analog2spice.solving.attempts import with_remedies
from analog2spice.solving.failures import Failure, NoSteadyState, Stalled
from analog2spice.solving.ngspice import Deck, run_deck
from analog2spice.spice.syntax import access

_WITH_HELPERS = (
    f"ngspice converged only with the helpers in {HELPERS}. To run the netlist alone, see that file"
)
_STOPPED = (
    "This netlist stops Newton's method after a set number of iterations (see Bstop), so after a change "
    "its result may be no steady state. Change the system file instead"
)


class _Netlist(NamedTuple):
    lines: list[str]

    def with_helpers(self) -> "_Netlist | None":
        """A change may make a circuit need the convergence helpers that it was written without."""
        if not any(line.startswith(".func starting() {v(run_clock)") for line in self.lines):
            return None
        helpers = [card.text for card in read_cards(read_text(MODELS / HELPERS)[0], MODELS / HELPERS, None)]
        return _Netlist(
            [*self.lines, *helpers, "Xnewton_aids round newton_aids", f".options itl1={ITERATIONS}"]
        )


def simulate_netlist(file: Path) -> Result:
    """It can include only the files in its own folder, and the model libraries."""
    text, notes = read_text(file)
    title, _, body = text.partition("\n")
    cards = _without_repeats(read_cards(body, file, file.parent, first_line=2))
    reading = _reading(text, cards, file, title.lstrip("* ").strip())
    check_calls(cards)
    check_mistakes(cards)
    cards = _with_one_analysis(cards, file)
    check_limits(cards, len(reading.vectors))
    read = {*reading.vectors, *re.findall(r"v\((?:\w+\.)*(\w+)\)", text)}
    loose = list(loose_nets(cards, read))
    notes += [*misread_numbers(cards), *loose]
    notes += [_STOPPED] * any(card.keyword == "bstop" for card in cards)
    lines = [
        "* edited",
        *(card.text for card in cards),
        *(f".save {access(each)}" for each in reading.vectors),
    ]

    def run(netlist: _Netlist) -> Result:
        explain = partial(_explain, reading, file)
        vectors, _ = run_deck(Deck("\n".join([*netlist.lines, ".end\n"]), reading.vectors, cards, explain))
        return reading.result(vectors, text, notes + [_WITH_HELPERS] * (netlist.lines is not lines))

    try:
        return with_remedies(run, _Netlist(lines), remedies.OF_AN_EDITED_NETLIST)
    except (NoSteadyState, Stalled) as failure:
        raise (InputError(loose[0]) if loose else failure) from None


def _reading(text: str, cards: Sequence[Card], file: Path, title: str) -> Reading:
    try:
        if (legend := read_legend(text)) is not None:
            return Reading(legend, cards, title)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, InputError) as error:
        line = text[: text.index(f"\n{HEADING}")].count("\n") + 2
        problem = f"nothing is given for {error}" if isinstance(error, KeyError) else error
        raise Card("", str(file), line).fault(
            f"the legend of scales cannot be read ({problem}); copy it from a fresh netlist"
        ) from None
    raise InputError(
        f"{file}: carries no scales, so its volts cannot be read as heads and flows. They are in the legend "
        "that `analog2spice netlist` writes at the end. Run any other netlist with `ngspice -b`"
    )


def _without_repeats(cards: list[Card]) -> list[Card]:
    """Our netlists hold what they use of the parts library. Where it is included too, it adds the rest."""
    theirs = [card for card in cards if Path(card.file).name == LIBRARY]
    own = [card for card in cards if Path(card.file).name != LIBRARY]
    (outside, *parts), (own_outside, *own_parts) = scopes(theirs), scopes(own)
    names = {part[0].words[1] for part in own_parts if part[0].words[1:]}
    taken = {card.keyword for card in own_outside} - {".param", ".func", ".global"}
    # Of two parameters or functions of one name, the later counts.
    added = [card for card in outside if card.keyword not in taken]
    return [*added, *(card for part in parts if not names & {*part[0].words[1:2]} for card in part), *own]


def _with_one_analysis(cards: list[Card], file: Path) -> list[Card]:
    """A transient starts from the operating point, so an .op beside it is left out."""
    if any(card.keyword == ".tran" for card in cards):
        cards = [card for card in cards if card.keyword != ".op"]
    analyses = [card for card in cards if card.keyword in ANALYSES]
    if not analyses:
        raise InputError(f"{file}: has no analysis; add .op or .tran, outside the .control block")
    if analyses[1:] or analyses[0].keyword not in (".op", ".tran"):
        raise analyses[-1].fault("only one .op or one .tran can be read back as heads and flows")
    return cards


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
