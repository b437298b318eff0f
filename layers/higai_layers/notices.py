"""The record of everything skipped, repaired, assumed or capped."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from higai_layers.messages import Message

MOST_EXAMPLES = 5
_MOST_LOOKED_AT = 200


@dataclass(frozen=True)
class Notice:
    """`subject` names a file, asset or measure; `kind` is a word that programs can filter on."""

    subject: str
    kind: str
    message: Message
    warning: bool = False
    count: int | None = None
    examples: tuple[str, ...] = ()


class Notices:
    """Notices in order of arrival. Repeats add up, so batches leave one line between them."""

    def __init__(self) -> None:
        self._by_key: dict[tuple[str, str, Message], Notice] = {}

    def add(
        self,
        subject: str,
        kind: str,
        message: Message,
        *,
        warning: bool = False,
        count: int | None = None,
        examples: Iterable[object] = (),
    ) -> None:
        """Record a notice, unless it counts no cases."""
        if count == 0:
            return
        shown = _first_distinct(examples)
        self.extend([Notice(subject, kind, message, warning, count, shown)])

    def extend(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            key = (notice.subject, notice.kind, notice.message)
            earlier = self._by_key.get(key)
            if earlier and earlier.count and notice.count:
                examples = _first_distinct(earlier.examples + notice.examples)
                notice = replace(notice, count=earlier.count + notice.count, examples=examples)
            self._by_key[key] = notice

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._by_key.values())


def _first_distinct(examples: Iterable[object]) -> tuple[str, ...]:
    """One row can stand behind many cases, and is named once."""
    texts = [str(example) for example in islice(examples, _MOST_LOOKED_AT)]
    distinct = list(dict.fromkeys(texts))
    return tuple(distinct[:MOST_EXAMPLES])
