"""The one error that means "the input is at fault", and a way to report many at once."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from higai_layers.messages import Message, Text, at, joined, listing, verbatim

_MOST_CHOICES = 60


class InputError(ValueError):
    """A file, a setting or an argument cannot be used.

    Parameters
    ----------
    *problems
        One message for each fault.

    Attributes
    ----------
    problems
        The faults as English text, each with its file, row or key, and a remedy.
    messages
        The same faults as data: each has an `id` and a dictionary of `parameters`.

    Examples
    --------
    >>> import higai
    >>> try:
    ...     higai.damage.water_outage_share(breaks_per_km=-1)
    ... except higai.InputError as error:
    ...     print(error.problems[0])
    `breaks_per_km` is -1. It must be at least 0.
    """

    def __init__(self, *problems: Text) -> None:
        self.messages = tuple(verbatim(problem) for problem in problems)
        self.problems = tuple(str(message) for message in self.messages)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


def reason(error: InputError) -> Message:
    """All of an error's faults as one message, to be quoted in another."""
    if len(error.messages) == 1:
        return error.messages[0]
    return joined(error.messages, "\n")


@contextmanager
def faults_at(place: Text) -> Iterator[None]:
    """Name the place in any input error that is raised inside."""
    try:
        yield
    except InputError as error:
        placed = [at(place, message) for message in error.messages]
        raise InputError(*placed) from None


class Problems:
    """Collects input errors, so that the user can mend them all before the next try."""

    def __init__(self) -> None:
        self.messages: list[Message] = []

    def add(self, *messages: Message) -> None:
        for message in messages:
            if message not in self.messages:
                self.messages.append(message)

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(*error.messages)

    def raise_any(self) -> None:
        if self.messages:
            raise InputError(*self.messages)


def suggest(word: str, known: Iterable[str]) -> Message:
    """The remedy for an unknown name: the nearest known one, and all the choices."""
    names = list(known)
    if not names:
        return Message("suggest.none", "There are none to choose from.")
    choices = listing(names, _MOST_CHOICES)
    nearest = difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    if nearest:
        return Message(
            "suggest.nearest", "Did you mean {nearest!r}? Choose from: {choices}.", nearest=nearest[0], choices=choices
        )
    return Message("suggest.choices", "Choose from: {choices}.", choices=choices)
