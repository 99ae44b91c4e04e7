"""Starts the `lenite` program."""

import atexit
import gc


def start() -> None:
    """Modules are never garbage, yet scanning them at the start and the exit is a third of a quick command."""
    gc.disable()
    from lenite.cli import main

    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)
    main(prog_name="lenite")


if __name__ == "__main__":
    start()
