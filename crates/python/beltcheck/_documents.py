"""Configs and workspaces that are in memory, as JSON."""

import json
import math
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


def as_text(document: Any) -> str:
    """A workspace, a patch or a patchset. A `pyhf.Workspace` is a dict."""
    return json.dumps(plain(document))


def _is_document(value: Any) -> bool:
    """Whether it is a workspace, a patchset or a patch, and not a path or a list of patches."""
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, Mapping) and "op" in item for item in value)
    return isinstance(value, Mapping) and set(value) != {"text"}


def _file_or_text(value: Any) -> Any:
    if _is_document(value):
        return {"text": as_text(value)}
    return [_file_or_text(item) for item in value] if isinstance(value, list | tuple) else value


def config_text(config: Mapping[str, Any]) -> str:
    """The config, with any workspace or patch that it holds as text."""
    model = config.get("model")
    if isinstance(model, Mapping):
        files = {key: _file_or_text(model[key]) for key in ("workspace", "patch") if key in model}
        config = {**config, "model": {**model, **files}}
    return json.dumps(plain(config))
