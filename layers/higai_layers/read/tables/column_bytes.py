"""The text of a column as plain bytes, which show at once what no cell of it can hold."""

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Array


def text_bytes(chunk: pa.StringArray) -> Array:
    """The UTF-8 of all the cells, end to end. It is not copied."""
    _, offset_buffer, text_buffer = chunk.buffers()
    if not len(chunk) or text_buffer is None:
        return np.zeros(0, dtype=np.uint8)
    offsets = np.frombuffer(offset_buffer, dtype=np.int32, count=chunk.offset + len(chunk) + 1)
    return np.frombuffer(text_buffer, dtype=np.uint8)[offsets[chunk.offset] : offsets[-1]]


def holds_only_figures(column: pa.ChunkedArray) -> bool:
    """Whether it has nothing but digits and the signs + , - . /"""
    texts = [text_bytes(chunk) for chunk in column.chunks]
    return all(text.min() >= ord("+") and text.max() <= ord("9") for text in texts if len(text))
