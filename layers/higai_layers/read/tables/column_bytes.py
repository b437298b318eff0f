"""The text of a column as plain bytes, which show at once what no cell of it can hold."""

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Array, Bools


def text_bytes(chunk: pa.StringArray) -> Array:
    """The UTF-8 of all the cells, end to end. It is not copied."""
    _, offset_buffer, text_buffer = chunk.buffers()
    if not len(chunk) or text_buffer is None:
        return np.zeros(0, dtype=np.uint8)
    offsets = np.frombuffer(offset_buffer, dtype=np.int32, count=chunk.offset + len(chunk) + 1)
    return np.frombuffer(text_buffer, dtype=np.uint8)[offsets[chunk.offset] : offsets[-1]]


def starts_with_digit(chunk: pa.StringArray) -> Bools:
    """An empty cell answers as the next one does, so this only narrows a search."""
    text = text_bytes(chunk)
    if not len(text):
        return np.zeros(len(chunk), dtype=bool)
    starts = np.frombuffer(chunk.buffers()[1], dtype=np.int32, count=chunk.offset + len(chunk))[chunk.offset :]
    first_bytes = text.take(starts - starts[0], mode="clip")
    return (first_bytes >= ord("0")) & (first_bytes <= ord("9"))


def holds_only_figures(column: pa.ChunkedArray) -> bool:
    """Whether it has nothing but digits and the signs + , - . /"""
    texts = [text_bytes(chunk) for chunk in column.chunks]
    return all(text.min() >= ord("+") and text.max() <= ord("9") for text in texts if len(text))
