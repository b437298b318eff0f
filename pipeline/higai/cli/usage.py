"""Help and usage errors in the user's language. In English, typer words them itself."""

import difflib
import re
import sys
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand, TyperGroup

from higai.cli.display import say
from higai.cli.speech import language_of
from higai.keyboard import wide_characters
from higai_layers.errors import suggest
from higai_layers.messages import Message, Text, joined, phrase, sentences

_HELP_FLAG = "--help"


class _TranslatedHelp:
    def format_help(self, context: Any, formatter: Any) -> None:
        t = language_of(sys.stdout)
        if not t.japanese:
            super().format_help(context, formatter)  # type: ignore[misc]
            return
        for line in _help_lines(context):
            formatter.write(t.render(line) + "\n")


class Command(_TranslatedHelp, TyperCommand):
    pass


class Group(_TranslatedHelp, TyperGroup):
    pass


def help_texts(command: Any) -> Iterator[str]:
    """All that the catalogue must hold for the help of a command and of those below it."""
    yield command.help
    yield from (parameter.help for parameter in command.params)
    for subcommand in _subcommands(command).values():
        yield from help_texts(subcommand)


def _subcommands(command: Any) -> dict[str, Any]:
    return getattr(command, "commands", {})


def _translated(english: str) -> Message:
    return Message.restored(english, english, {})


def _help_lines(context: Any) -> Iterator[Text]:
    command = context.command
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    options = [parameter for parameter in command.params if parameter not in arguments]
    subcommands = _subcommands(command)
    names = [_name(argument) for argument in arguments]
    if subcommands:
        yield phrase("Usage: {program} [OPTIONS] COMMAND", program=context.command_path)
    else:
        yield phrase("Usage: {program} [OPTIONS] {arguments}", program=context.command_path, arguments=" ".join(names))
    yield ""
    yield joined(["  ", _translated(command.help)], "")
    yield from _section(phrase("Arguments:"), {_name(argument): _explanation(argument) for argument in arguments})
    explanations: dict[str, Text] = {_name(option): _explanation(option) for option in options}
    yield from _section(phrase("Options:"), explanations | {_HELP_FLAG: phrase("Show this message and exit.")})
    yield from _section(phrase("Commands:"), {name: _translated(each.help) for name, each in subcommands.items()})


def _section(heading: Message, explanations: dict[str, Text]) -> Iterator[Text]:
    if not explanations:
        return
    yield ""
    yield heading
    width = max(len(name) for name in explanations)
    for name, explanation in explanations.items():
        yield joined(["", name.ljust(width), explanation], "  ")


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.name.upper() + ("..." if parameter.nargs == -1 else "")
    flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
    return f"{flags} {parameter.metavar}" if parameter.metavar else flags


def _explanation(parameter: Any) -> Text:
    remark = None
    if parameter.required:
        remark = phrase("[required]")
    elif parameter.show_default and parameter.default is not None and not isinstance(parameter.default, bool):
        remark = phrase("[default: {value}]", value=parameter.default)
    return sentences(_translated(parameter.help), remark)


def show_usage_error(error: Any) -> None:
    """`error` is one of click's, which typer raises under one name or another as its version has it."""
    if not language_of(sys.stderr).japanese or type(error).__name__ == "NoArgsIsHelpError":
        error.show()
        return
    wide = wide_characters(error.message.replace("\\u3000", "\u3000"))
    fault = sentences(phrase("the command line cannot be read."), wide) if wide else _usage_fault(error)
    say(phrase("Error: {problem}", problem=fault), to_stderr=True)
    program = error.ctx.command_path if error.ctx else "higai"
    say(phrase("For help: {program} --help", program=program), to_stderr=True)


def _usage_fault(error: Any) -> Message:
    kind = type(error).__name__
    if kind == "NoSuchOption":
        fault = Message("usage.unknown_option", "there is no option {name}.", name=error.option_name)
        flags = [flag for option in error.ctx.command.params for flag in option.opts if flag.startswith("-")]
        return sentences(fault, _remedy(error.option_name, flags))
    if kind == "MissingParameter":
        return Message("usage.missing", "{name} is required.", name=_name(error.param))
    if kind == "BadParameter" and error.param:
        return _value_fault(error.param, error.message)
    if kind == "BadOptionUsage" and "does not take" in error.message:
        return Message("usage.takes_no_value", "{name} takes no value.", name=error.option_name)
    if kind == "BadOptionUsage":
        return Message("usage.needs_value", "{name} needs a value.", name=error.option_name)
    if unknown := re.match(r"No such command '(.*?)'\.", error.message):
        fault = Message("usage.unknown_command", "there is no command {name!r}.", name=unknown[1])
        return sentences(fault, suggest(unknown[1], _subcommands(error.ctx.command)))
    if extra := re.match(r"Got unexpected extra argument\S* \((.*)\)", error.message):
        return Message(
            "usage.extra", "there are too many arguments: {extra}. Put a path with spaces in quotes.", extra=extra[1]
        )
    if error.message.startswith("Missing command"):
        return Message("usage.no_command", "give a command.")
    return Message("usage.other", "the command line cannot be read ({cause}).", cause=error.message)


def _remedy(flag: str, flags: list[str]) -> Message | None:
    nearest = difflib.get_close_matches(flag, flags, n=1)
    return Message("usage.nearest", "Did you mean {nearest}?", nearest=nearest[0]) if nearest else None


def _value_fault(parameter: Any, english: str) -> Message:
    name = _name(parameter)
    # Older versions of typer keep the limits with the type.
    limited = parameter if hasattr(parameter, "min") else getattr(parameter, "type", None)
    least = getattr(limited, "min", None)
    most = getattr(limited, "max", None)
    if re.search(r"valid int", english):
        return Message("usage.not_whole", "{name} takes a whole number.", name=name)
    if re.search(r"valid (float|number)", english):
        return Message("usage.not_number", "{name} takes a number.", name=name)
    if least is not None and most is not None:
        return Message("usage.range", "{name} must be from {least:g} to {most:g}.", name=name, least=least, most=most)
    if least is not None:
        return Message("usage.least", "{name} must be at least {least:g}.", name=name, least=least)
    return Message("usage.bad_value", "the value of {name} cannot be used ({cause}).", name=name, cause=english)
