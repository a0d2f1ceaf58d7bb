"""Read a config from YAML and `--set` options, or say in one sentence what is wrong."""

import re
import reprlib
from collections.abc import Sequence
from copy import copy
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from dcsparse.errors import InputError, suggest
from dcsparse.experiment.config import FORMAT, SECTIONS, Config, FileEntry, Section, Values
from dcsparse.experiment.load.yaml_text import DECIMAL, parse

MOST_BYTES = 1_000_000
OPEN_KEYS = ("per_dataset", "params", "grid")  # mappings whose keys are the user's
Keys = TypeVar("Keys", bound=Section)


def find_config(name: str) -> Path:
    """Find a config by its path, or by the name of one that ships in the package."""
    package = Path(str(files("dcsparse")))
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    shipped = {path.stem: path for path in sorted(folder.glob("*.yaml"))}
    if Path(name).is_file():
        return Path(name)
    if name in shipped:
        return shipped[name]
    for own in (f"{name}.yaml", f"{name}.yml"):
        if Path(own).is_file():
            raise InputError(f"There is no config {name}; did you mean {own!r}?")
    raise InputError(f"There is no config {name}; give a path, or {suggest(name, shipped)}")


def load_config(path: Path, overrides: Sequence[str] = ()) -> Config:
    """Read a config file, apply the `--set` options, and check the keys."""
    raw = parse(_read(path), str(path))
    if not isinstance(raw, dict):
        raise InputError(f"{path} is no config: it must set keys, such as datasets and columns.")
    raw.setdefault("name", re.sub(r"[^\w .+-]|^\W", "_", path.stem)[:100])
    for override in overrides:
        _apply(raw, override)
    if isinstance(raw.get("format"), int) and raw["format"] != FORMAT:
        raise InputError(
            f"{path} has format {raw['format']}, not {FORMAT}; correct it, or upgrade dcsparse."
        )
    return validated(Config, raw, str(path))


def validated(section: type[Keys], raw: dict[str, Any], source: str) -> Keys:
    """Check the keys and their types. `source` names their origin in the message."""
    try:
        return section.model_validate(raw)
    except ValidationError as error:
        raise InputError(f"{source}: {_explain(error, section)}") from None


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); check the path.") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"{path} is over 1 MB, too large for a config; name the YAML file.")
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8.") from None


def _apply(raw: dict[str, Any], override: str) -> None:
    """Apply one `--set`, such as `folds=5`, or `columns.0.theta=[1, 5]` for a nested key."""
    key, equals, text = override.partition("=")
    if not equals:
        raise InputError(f"--set {override} gives no value; write --set KEY=VALUE.")
    parts = key.strip().split(".")
    *parents, last = [int(part) if re.fullmatch(r"\d{1,18}", part) else part for part in parts]
    value, node = parse(text, f"--set {key}"), raw
    try:
        for before, part in zip(["", *parents], parents, strict=False):
            if isinstance(node, dict) and (part in OPEN_KEYS or before == "per_dataset"):
                node.setdefault(part, {})  # type: ignore[arg-type]
            node[part] = copy(node[part])  # type: ignore[index]  # an alias may share it
            node = node[part]  # type: ignore[index]
        node[last] = value  # type: ignore[index]
    except (LookupError, TypeError):
        raise InputError(
            f"--set {key} names nothing in the config; a nested key looks like columns.0.theta."
        ) from None


def _explain(error: ValidationError, top: type[Section]) -> str:
    """Word the most telling of pydantic's complaints. An unknown key explains a missing one."""
    problems = error.errors(include_url=False)
    problem = max(problems, key=lambda one: (one["type"] == "extra_forbidden", len(one["loc"])))
    *parents, last = problem["loc"]
    if problem["type"] == "extra_forbidden":
        known = next((SECTIONS[key] for key in SECTIONS if key in parents), top)
        where = f" in {_dotted(parents)}" if parents else ""
        hint = suggest(last, [*known.model_fields, *["simulate"] * (known is FileEntry)], most=20)
        if issubclass(known, Values):
            hint += " A parameter of your own goes under params or grid."
        return f"unknown key {last!r}{where}; {hint}"
    key = _dotted(problem["loc"])
    if problem["type"] == "invalid_key":
        return f"the key {key} is unknown; remove it."
    if problem["type"] == "missing":
        return f"the key {key} is missing; add it."
    if problem["type"] == "too_short":
        return f"{key} is empty; give it at least one value."
    if problem["type"] == "too_long":
        return f"{key} has more than the limit of {problem['ctx']['max_length']:,}; give fewer."
    if problem["type"] == "string_pattern_mismatch":
        return f"{key} names a folder; use letters, digits, spaces, dots and dashes."
    wanted = re.sub(r"^\w+ should | or instance of \w+", "", problem["msg"])
    hint = "; write it without quotes" * _is_quoted_value(problem["input"])
    return f"{key} should {wanted}, not {reprlib.repr(problem['input'])}{hint}."


def _is_quoted_value(value: object) -> bool:
    """Tell whether this text would have been a number or a truth value without its quotes."""
    pattern = rf"true|false|{DECIMAL}(e[-+]?\d+)?"
    return isinstance(value, str) and bool(re.fullmatch(pattern, value, re.IGNORECASE))


def _dotted(location: Sequence[int | str]) -> str:
    """Write a location without the names that pydantic gives to the branches of a union."""
    sections: list[type[Section]] = [Config, *SECTIONS.values()]
    keys = {key for section in sections for key in section.model_fields}
    return ".".join(
        str(part)
        for before, part in zip(["", *location], location, strict=False)
        if isinstance(part, int) or part in keys or before in OPEN_KEYS
    )
