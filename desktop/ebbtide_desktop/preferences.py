"""What the window remembers between runs. None of it is part of a plan."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from ebbtide.core.home import own_folder

_MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        self._stored = QSettings(str(own_folder("preferences") / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._stored.value(key)
        return value if isinstance(value, str) else default

    def state(self, key: str) -> QByteArray:
        value = self._stored.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def remember(self, key: str, value: str | QByteArray) -> None:
        self._stored.setValue(key, value)

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def add_recent(self, path: Path) -> None:
        paths = dict.fromkeys([path.resolve(), *self.recent])
        self.remember("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))
