"""What every stage of a run reports besides its result."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from higai_layers.arrays import Bools, Ints
from higai_layers.messages import Message
from higai_layers.notices import Notices

# Called with the stage's name, the work done, and the work in all if that is known.
Progress = Callable[[Message, int, int | None], None]


def no_progress(stage: Message, done: int, total: int | None) -> None:
    """For a run that nobody watches."""


@dataclass
class RunNotices:
    common: Notices = field(default_factory=Notices)
    by_scenario: defaultdict[str, Notices] = field(default_factory=lambda: defaultdict(Notices))

    def extend(self, *others: "RunNotices") -> None:
        for other in others:
            self.common.extend(other.common)
            for scenario, notices in other.by_scenario.items():
                self.by_scenario[scenario].extend(notices)


@dataclass(frozen=True)
class FeatureNotes:
    """Adds notices about some of a batch's features, with their ids as examples."""

    notices: Notices
    subject: str
    rows: Ints

    def note(self, kind: str, message: Message, which: Bools | Ints) -> None:
        rows = self.rows[which]
        self.notices.add(self.subject, kind, message, count=len(rows), examples=rows)

    def warn(self, kind: str, message: Message, which: Bools) -> None:
        rows = self.rows[which]
        self.notices.add(self.subject, kind, message, warning=True, count=len(rows), examples=rows)
