"""What a mesh from `higai shake` or `higai liquefy` says of how it was made."""

from collections.abc import Sequence

from higai.recognition import recognise
from higai_layers.messages import Message, joined
from higai_layers.notices import Notices

# The start of such a file's first comment line.
MARK = "Made by higai"


def note_history(label: str, lines: Sequence[str], notices: Notices) -> None:
    """Pass the history on, unverified steps included."""
    if not lines or not lines[0].startswith(MARK):
        return
    steps = [line for line in lines if not line.startswith(("Input", "mesh = "))]
    has_warning = any(line.startswith("Warning") for line in steps)
    history = joined([recognise(step) for step in steps], Message("history.separator", ". "))
    notices.add(label, "made", Message("history.whole", "{steps}.", steps=history), warning=has_warning)
