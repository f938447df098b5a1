import pytest

from installer import start


def test_missing_libraries_are_read_from_the_linker():
    listing = "\tlibc.so.6 => /lib/libc.so.6 (0x7f)\n\tlibxcb-icccm.so.4 => not found\n\tlibEGL.so.1 => not found\n"
    assert start.missing_in(listing) == ["libEGL.so.1", "libxcb-icccm.so.4"]


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-icccm.so.4", "libxcb-icccm4"),
        ("libEGL.so.1", "libegl1"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_debian_package_names(library, package):
    assert start.debian_package(library) == package


@pytest.mark.parametrize(
    ("arguments", "expected"), [([], True), (["plan.ebb"], True), (["sample:x"], True), (["run", "plan.ebb"], False)]
)
def test_which_arguments_open_the_window(arguments, expected):
    assert start.opens_window(arguments) is expected


def test_without_agreement_nothing_is_installed_and_the_command_is_printed(monkeypatch, tmp_path):
    monkeypatch.setattr(start, "VENV", tmp_path)
    monkeypatch.setattr(start.sys, "platform", "linux")
    monkeypatch.setattr(start, "missing_libraries", lambda _: ["libEGL.so.1"])
    monkeypatch.setattr(start, "install_commands", lambda _: [["apt-get", "install", "-y", "libegl1"]])
    monkeypatch.setattr(start.subprocess, "run", lambda *_, **__: pytest.fail("a command was run"))
    with pytest.raises(start.SetUpError, match="apt-get install -y libegl1"):
        start.install_libraries("xcb", agreed=False)


def test_with_no_display_the_sample_is_printed(monkeypatch):
    commands = []
    monkeypatch.setattr(start, "install_project", lambda _: None)
    monkeypatch.setattr(start, "window_platform", lambda: "")
    done = start.subprocess.CompletedProcess([], 0)
    monkeypatch.setattr(start.subprocess, "run", lambda command, **_: commands.append(command) or done)
    assert start.start([]) == 0
    assert commands[0][-2:] == ["run", "sample:community-bank"]
