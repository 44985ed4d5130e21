"""What a guard is built from, with the contents of each file, so that a pickled guard works on another machine."""

import json
import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypedDict

from . import _native
from ._errors import PolicyError

FORMAT = 1

StrPath = str | os.PathLike[str]
Paths = StrPath | Iterable[StrPath]
PolicySource = StrPath | Mapping[str, Any]


class Recipe(TypedDict):
    """The state of a pickled guard. It holds only built-in types and source files, which later releases can read."""

    format: int
    # Fully resolved, as JSON.
    policy: str
    injection_model: bytes | None
    # For each folder, its files by their paths inside it.
    rules: list[dict[str, bytes]]
    placeholder_key: bytes
    scoring_models: list[bytes]
    anomaly_threshold: float
    pattern_threshold: int


def prepare(
    source: PolicySource,
    rules: Paths,
    placeholder_key: str | bytes | None,
    scoring_models: Paths,
    anomaly_threshold: float,
    pattern_threshold: int,
) -> tuple[_native.Guard, Recipe]:
    policy = _resolve(source)
    resolved, folders = json.loads(policy), _listed(rules)
    model = resolved["citadel"]["model"]
    recipe = Recipe(
        format=FORMAT,
        policy=policy,
        injection_model=None if model is None else _read(Path(model)),
        rules=[],
        placeholder_key=_key(placeholder_key, resolved["privacy_guard"]["redaction_format"] == "reversible"),
        scoring_models=[_read(path) for path in _listed(scoring_models)],
        anomaly_threshold=float(anomaly_threshold),
        pattern_threshold=pattern_threshold,
    )
    # The engine reads the folders first: its errors name the user's own files, and it refuses a loop of links.
    guard = _build(recipe, policy, folders)
    recipe["rules"] = [{"rule.yaml": _read(path)} if path.is_file() else dict(_rule_files(path)) for path in folders]
    return guard, recipe


def rebuild(recipe: Recipe) -> _native.Guard:
    if recipe["format"] > FORMAT:
        raise PolicyError(f"this release reads pickles of format {FORMAT}; upgrade promptmoat")
    if not recipe["rules"] and recipe["injection_model"] is None:
        return _build(recipe, recipe["policy"], [])
    with tempfile.TemporaryDirectory(prefix="promptmoat-") as scratch:
        policy = json.loads(recipe["policy"])
        if recipe["injection_model"] is not None:
            policy["citadel"]["model"] = str(_write(Path(scratch, "injection.bin"), recipe["injection_model"]))
        folders = [Path(scratch, str(number)) for number in range(len(recipe["rules"]))]
        for folder, files in zip(folders, recipe["rules"], strict=True):
            for name, contents in files.items():
                _write(folder / name, contents)
        return _build(recipe, json.dumps(policy), folders)


def _build(recipe: Recipe, policy: str, folders: list[Path]) -> _native.Guard:
    scoring = recipe["scoring_models"], recipe["anomaly_threshold"], recipe["pattern_threshold"]
    return _native.Guard(policy, folders, recipe["placeholder_key"], *scoring)


def _resolve(source: PolicySource) -> str:
    if isinstance(source, Mapping):
        return _native.parse_policy(json.dumps(source, default=_as_json, allow_nan=False))
    # A path is a file even if it has a preset's name.
    return _native.load_policy(source if isinstance(source, str) else Path(source).absolute())


def _as_json(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a policy cannot hold a {type(value).__name__}")


def _key(given: str | bytes | None, is_needed: bool) -> bytes:
    if given is None:
        # The engine's own random key would stay behind in this process.
        return secrets.token_bytes(32) if is_needed else b""
    if not given:
        raise PolicyError("the placeholder key is empty")
    return given.encode(errors="surrogateescape") if isinstance(given, str) else given


def _listed(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def _rule_files(folder: Path, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.glob("[!.]*")):
        if path.is_dir():
            yield from _rule_files(path, f"{prefix}{path.name}/")
        elif path.suffix.lower() in (".yaml", ".yml"):
            yield prefix + path.name, _read(path)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as cause:
        raise PolicyError(f"cannot read {path}: {cause.strerror}") from cause


def _write(path: Path, contents: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)
    return path
