"""pydantic's kinds of error, as rules that can be translated."""

import re
from collections.abc import Mapping
from typing import Any

from higai_layers.messages import Message, any_of

_TABLE = Message("rule.table", "It should be a table.")
_LIST = Message("rule.list", "It should be a list.")
# By the first word of the error's type, as in int_parsing and int_type.
_TYPES = {
    "bool": Message("rule.bool", "It should be true or false."),
    "int": Message("rule.int", "It should be a whole number."),
    "float": Message("rule.float", "It should be a number."),
    "finite": Message("rule.finite", "It should be a finite number."),
    "string": Message("rule.string", "It should be text, in quotes."),
    "path": Message("rule.path", "It should be a path, in quotes."),
    "list": _LIST,
    "tuple": _LIST,
    "dict": _TABLE,
    "model": _TABLE,
}


def rule_of(error: Mapping[str, Any]) -> Message:
    """What the value of one of a ValidationError's errors should have been."""
    limits = error.get("ctx", {})
    match error["type"]:
        case "literal_error":
            choices = re.split(r", | or ", limits["expected"])
            return Message("rule.choices", "It should be {choices}.", choices=any_of(choices))
        case "greater_than":
            return Message("rule.above", "It should be greater than {limit:,.15g}.", limit=limits["gt"])
        case "greater_than_equal":
            return Message("rule.least", "It should be at least {limit:,.15g}.", limit=limits["ge"])
        case "less_than":
            return Message("rule.below", "It should be less than {limit:,.15g}.", limit=limits["lt"])
        case "less_than_equal":
            return Message("rule.most", "It should be at most {limit:,.15g}.", limit=limits["le"])
        case "too_short" | "string_too_short":
            return Message("rule.shortest", "Its length should be at least {count}.", count=limits["min_length"])
        case "too_long" | "string_too_long":
            return Message("rule.longest", "Its length should be at most {count}.", count=limits["max_length"])
        case "string_pattern_mismatch":
            return Message("rule.pattern", "It should match the pattern {pattern}.", pattern=limits["pattern"])
    other = Message("rule.other", "Check it against the manual ({cause}).", cause=error["msg"])
    return _TYPES.get(error["type"].partition("_")[0], other)
