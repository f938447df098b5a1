"""The files that ship with Ebbtide."""

import tomllib
from importlib.resources import files
from typing import Any


def resource_text(name: str) -> str:
    return files("ebbtide_resources").joinpath(name).read_text("utf-8")


def resource_values(name: str) -> dict[str, Any]:
    return tomllib.loads(resource_text(f"{name}.toml"))
