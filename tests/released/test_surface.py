"""A program or file written for a release keeps working."""

import re
from pathlib import Path

from surface import surface

RELEASED = (Path(__file__).parent / "surface.txt").read_text("utf-8").splitlines()


def subject(line):
    return line.partition(": ")[0]


def owner(name):
    """The function, command or table that a parameter, flag or key belongs to."""
    return re.sub(r"(\(\w+\)| --[\w-]+| argument \d+|\.\w+)$", "", name)


def test_nothing_released_is_gone_or_changed():
    today = set(surface())
    names_today = {subject(line) for line in today}
    # What was required may have become optional.
    relaxed = {line for line in RELEASED if line.endswith(": required") and subject(line) in names_today}
    assert [line for line in RELEASED if line not in today | relaxed] == []


def test_nothing_new_is_required_of_an_old_call_or_file():
    names = {subject(line) for line in RELEASED}
    old_owners = names | {owner(name) for name in names}
    newly_required = [line for line in surface() if "required" in line and line not in RELEASED]
    assert [line for line in newly_required if owner(subject(line)) in old_owners] == []
