"""Configs, workspaces and numbers from Python, as JSON can hold them."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """`value` as JSON can hold it. A NaN becomes text, so that it is refused by name."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    is_plain = value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)


def whole(name: str, value: Any, bits: int = 63) -> int | None:
    if value is not None and not (0 <= value < 2**bits and value == int(value)):
        raise ValueError(f"{name} must be a whole number from 0 to {2**bits - 1}, not {value}")
    return None if value is None else int(value)


def path_or_text(value: Any) -> str | dict[str, str]:
    """A workspace, a patch or a patchset, as a config names it. A `pyhf.Workspace` is a dict."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    # pyhf's Patch is no list, and keeps its operations in `patch`.
    document = getattr(value, "patch", value)
    if not isinstance(document, Mapping | list | tuple):
        raise ValueError(
            f"give a workspace or a patch as a path or as its JSON's value, not {type(value).__name__}"
        )
    if isinstance(document, Mapping) and set(document) == {"text"}:
        return dict(document)
    return {"text": json.dumps(plain(document))}


def patches(patch: Any) -> list[Any]:
    """A list is several patches, unless its items are the operations of one."""
    if isinstance(patch, list | tuple) and not any(
        isinstance(item, Mapping) and "op" in item for item in patch
    ):
        return list(patch)
    return [] if patch is None else [patch]


def config_text(config: Mapping[str, Any]) -> str:
    """The config, with any workspace or patch that it holds as text."""
    if isinstance(config.get("model"), Mapping):
        model = dict(config["model"])
        if model.get("workspace") is not None:
            model["workspace"] = path_or_text(model["workspace"])
        if model.get("patch") is not None:
            model["patch"] = [path_or_text(patch) for patch in patches(model["patch"])]
        config = {**config, "model": model}
    return json.dumps(plain(config))
