"""What a mesh from `higai shake` or `higai liquefy` says of how it was made."""

from collections.abc import Sequence

from higai_layers.messages import verbatim
from higai_layers.notices import Notices

# The start of such a file's first comment line.
MARK = "Made by higai"


def note_history(label: str, lines: Sequence[str], notices: Notices) -> None:
    """Pass the history on, unverified steps included."""
    if not lines or not lines[0].startswith(MARK):
        return
    steps = [line for line in lines if not line.startswith(("Input", "mesh = "))]
    has_warning = any(line.startswith("Warning") for line in steps)
    notices.add(label, "made", verbatim(". ".join(steps) + "."), warning=has_warning)
