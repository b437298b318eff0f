"""A source's keys, refused where they would have no effect or say something false."""

import re
from collections.abc import Sequence

from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, sentences
from higai_layers.read.source import Source
from higai_layers.read.text import REPLACEMENT_CHARACTER, codec_name

_KANA_OR_KANJI = re.compile("[\u3040-\u9fff\uff01-\uff9f]")


def refuse_table_keys(source: Source) -> None:
    for key in ("coordinates", "angles"):
        if getattr(source, key):
            fault = Message(
                "layer.key_for_tables",
                "`{key}` is for tables, and this layer has its own geometry. Remove it.",
                key=key,
            )
            raise InputError(at(source.label, fault))


def refuse_file_keys(source: Source) -> None:
    for key in ("layer", "encoding"):
        if getattr(source, key) is not None:
            fault = Message(
                "layer.key_for_files", "`{key}` is for files, and has no effect on data in memory. Remove it.", key=key
            )
            raise InputError(at(source.label, fault))


def require_layer_among(names: Sequence[str], source: Source) -> None:
    if source.layer is not None and source.layer not in names:
        fault = Message("gdal.no_such_layer", "there is no layer {layer!r}.", layer=source.layer)
        raise InputError(at(source.label, sentences(fault, suggest(source.layer, names))))


def require_utf8(source: Source) -> None:
    if source.encoding is not None and codec_name(source.encoding, source.label) != "utf-8":
        fault = Message(
            "layer.always_utf8",
            "text in this format is always UTF-8, not {encoding!r}. Remove `encoding`.",
            encoding=source.encoding,
        )
        raise InputError(at(source.label, fault))


def stated_encoding(source: Source, sample: bytes) -> str | None:
    """The codec that `encoding` names, unless this sample of the file's text shows it to be false."""
    if source.encoding is None:
        return None
    codec = codec_name(source.encoding, source.label)
    if sample.isascii() or codec.startswith(("utf-16", "utf-32")):
        return codec
    # Other encodings take much of UTF-8 without an error, but Japanese does not come out as UTF-8 by chance.
    is_japanese_utf8 = is_mostly(sample, "utf-8") and _KANA_OR_KANJI.search(sample.decode("utf-8", "ignore"))
    is_mistaken_utf8 = is_japanese_utf8 and not codec.startswith("utf-8")
    if is_mistaken_utf8 or not is_mostly(sample, codec):
        fault = Message(
            "layer.false_encoding",
            "the text is not {encoding!r}, as `encoding` says. Correct the key, or remove it.",
            encoding=source.encoding,
        )
        raise InputError(at(source.label, fault))
    return codec


def is_mostly(sample: bytes, codec: str) -> bool:
    """Values cut at the field width give the right codec a few errors; a wrong one has many."""
    text = sample.decode(codec, "replace")
    error_count = text.count(REPLACEMENT_CHARACTER)
    ascii_count = len(text.encode("ascii", "ignore"))
    sound_count = len(text) - ascii_count - error_count
    return sound_count > 2 * error_count
