"""A user's rule set as a file. The plan keeps a copy, so that it gives the same ratios on any machine."""

from pathlib import Path

from ebbtide.core.names import listed, name_key, quoted
from ebbtide.core.problems import refusal
from ebbtide.files.disk import read_bytes, replacing
from ebbtide.files.encodings import decode
from ebbtide.plan.plan import Plan
from ebbtide.plan.rules import SHIPPED, rule_set, shipped_text
from ebbtide.plan.settings import Settings


def with_rules(plan: Plan, name: str, folder: Path = Path()) -> Plan:
    """`name` is a shipped rule set, or a TOML file."""
    if name_key(name) in SHIPPED:
        return plan.with_settings(rules=name_key(name))
    path = folder / (name if name.lower().endswith(".toml") else f"{name}.toml")
    if not path.is_file():
        remedy = f"Use {listed(SHIPPED, last='or')}, or give a TOML file of your own."
        raise refusal(f"There is no rule set {quoted(name)}.", remedy, table="settings")
    text = decode(read_bytes(path), path.name)[0].replace("\r\n", "\n").strip()
    if not text:
        raise refusal("The file is empty.", file=path.name)
    rule_set(path.name, text)
    return plan.with_settings(rules=path.name, rule_text=text)


def write_rules(settings: Settings, path: Path) -> None:
    with replacing(path) as file:
        file.write((settings.rule_text or shipped_text(settings.rules)).encode())
