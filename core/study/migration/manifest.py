"""An older `study.json` in today's keys."""

from __future__ import annotations

from typing import Any


def upgraded(manifest: dict[str, Any]) -> dict[str, Any]:
    """Anything that is malformed stays so, for the manifest's own checks to name."""
    results = manifest.get("results")
    if manifest["format"] > 2 or not isinstance(results, dict):
        return manifest
    return manifest | {
        "results": {name: _result(entry, manifest["format"]) for name, entry in results.items()}
    }


def _result(entry: object, format: int) -> object:
    if not isinstance(entry, dict):
        return entry
    entry = {"basis" if key == "fingerprint" else key: each for key, each in entry.items()}
    # Format 2 marked the results that it had taken over from format 1.
    entry["old_format"] = 1 if entry.pop("legacy", False) else format
    return entry
