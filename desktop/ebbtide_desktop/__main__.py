"""The `ebbtide` command."""

import multiprocessing
import sys

from ebbtide_desktop.display import has_display
from ebbtide_desktop.startup import quick_imports


def main() -> None:
    multiprocessing.freeze_support()  # first, or a frozen app's workers would run the whole program again
    if len(sys.argv) == 1 and has_display():  # the window alone need not wait for the commands to load
        with quick_imports():
            from ebbtide_desktop.app import run_window
        sys.exit(run_window())
    with quick_imports():
        from ebbtide_desktop.cli.commands import run_command_line
    run_command_line()


if __name__ == "__main__":
    main()
