"""The window's colours and icons, in light and dark."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
_RESOURCES = Path(str(files("ebbtide_resources")))


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    sidebar: str
    text: str
    muted: str
    edge: str
    line: str
    faint: str
    selection: str
    accent: str
    on_accent: str
    second: str
    third: str
    good: str
    warning: str
    warning_ground: str
    error: str
    error_ground: str


# fmt: off
LIGHT = Colours(
    window="#F3F5F6", surface="#FFFFFF", sidebar="#12303A", text="#18262D", muted="#5B6B74", edge="#C3CDD2",
    line="#DCE3E6", faint="#EDF1F2", selection="#DCEEF0", accent="#0F6E78", on_accent="#FFFFFF", second="#C9772B",
    third="#7059A8", good="#1E7043", warning="#875A00", warning_ground="#FCF1D6", error="#B3261E",
    error_ground="#FBE7E5",
)
DARK = Colours(
    window="#141B1F", surface="#1C262B", sidebar="#0D1619", text="#E3EAED", muted="#98A8B0", edge="#46565E",
    line="#2E3B42", faint="#253137", selection="#1F4349", accent="#4DB6C1", on_accent="#08191C", second="#E5A15F",
    third="#AD9BE0", good="#6FCB97", warning="#EBC15E", warning_ground="#3B3118", error="#F5958D",
    error_ground="#44221F",
)
# fmt: on


def colours() -> Colours:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def icon(name: str) -> QIcon:
    return QIcon(str(_RESOURCES / "icons" / f"{name}.svg"))


def _palette(chosen: Colours) -> QPalette:
    palette, role = QPalette(QColor(chosen.surface), QColor(chosen.window)), QPalette.ColorRole
    for colour, roles in (
        (chosen.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (chosen.surface, (role.Base, role.ToolTipBase)),
        (chosen.faint, (role.AlternateBase,)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.accent, (role.Highlight, role.Link, role.Accent)),
        (chosen.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.muted))
    return palette


def apply_theme(name: str) -> None:
    """The palette is set outright, since Qt's own colour schemes do nothing on some platforms."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    is_dark = name == "dark" or (name != "light" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    chosen = DARK if is_dark else LIGHT
    template = Template((_RESOURCES / "window.qss").read_text("utf-8"))
    sheet = template.substitute(asdict(chosen), icons=(_RESOURCES / "icons").as_posix())
    if sheet != app.styleSheet():
        if not app.styleSheet():
            app.setStyle("Fusion")
        app.setPalette(_palette(chosen))
        app.setStyleSheet(sheet)
