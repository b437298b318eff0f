"""Work on features in runs that are short enough for their pieces to fit in memory.

Each step of the overlay counts the pieces that it is about to make, and gives up if they are too many. The features
are then halved. So an ordinary batch is cut once, and pays for no estimate.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at

_Result = TypeVar("_Result")


class TooManyPiecesError(Exception):
    """The features must be cut fewer at a time."""


def require_room(pieces: float, most_pieces: float) -> None:
    if pieces > most_pieces:
        raise TooManyPiecesError


def in_runs(
    work: Callable[[slice, int], _Result],
    count: int,
    place: Callable[[int], Text],
    most_for_one: int,
    starts: Ints | None = None,
) -> Iterator[_Result]:
    """The results of `work(features, most_pieces)` for runs of features, in their order.

    `place` names a feature by its position, if it has more pieces than `most_for_one`.
    A run begins only at one of `starts`, if those are given.
    """
    edges = np.append(np.arange(count) if starts is None else starts, count)
    waiting = [(0, len(edges) - 1)]
    while waiting:
        first, last = waiting.pop()
        features = slice(int(edges[first]), int(edges[last]))
        is_single = last - first <= 1
        try:
            result = work(features, most_for_one if is_single else limits.PIECES_AT_ONCE)
        except TooManyPiecesError:
            if is_single:
                raise _too_large(place(features.start), most_for_one) from None
            middle = (first + last) // 2
            waiting += [(middle, last), (first, middle)]
        else:
            yield result


def _too_large(place: Text, limit: int) -> InputError:
    fault = Message(
        "overlay.feature_too_large",
        "this one feature would be cut into more pieces than the limit of {limit:,}. "
        "Check its coordinates and the layer's CRS. If they are right, split it or use coarser cells.",
        limit=limit,
    )
    return InputError(at(place, fault))
