"""The `ebbtide` command."""

import multiprocessing


def main() -> None:
    multiprocessing.freeze_support()  # first, or a frozen app's workers would run the whole program again
    from ebbtide_desktop.cli.commands import run_command_line

    run_command_line()


if __name__ == "__main__":
    main()
