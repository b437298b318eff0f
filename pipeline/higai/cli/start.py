"""Where the program starts. It imports next to nothing, so that it answers for Ctrl-C from the first moment."""

from higai_layers.stopping import take_signals


def main() -> None:
    take_signals()
    from higai.cli import program

    program.main()
