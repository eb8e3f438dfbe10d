"""What many tests share."""

import csv
import signal
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
GRAVITY = 9.80665


def answer(name):
    """The columns of a file in tests/answers, by signal, in SI."""
    with (ROOT / "tests" / "answers" / name).open(encoding="utf-8") as file:
        headings, *rows = csv.reader(file)
    return dict(zip((text.partition(" [")[0] for text in headings), np.array(rows, float).T, strict=True))


def reason_of(comparison, name):
    """Of the mask with this name, which must have taken something from the comparison."""
    (reason,) = (mask.reason for mask in comparison.coverage.masks if mask.name == name)
    assert reason in comparison.left_out
    return reason


def share_of_swing(values, expected):
    """The largest difference, over the range of the expected values."""
    return np.max(np.abs(np.asarray(values) - expected)) / np.ptp(expected)


def heed_ctrl_c():
    """For a child process. A suite started as a background job ignores SIGINT, and would pass that on."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
