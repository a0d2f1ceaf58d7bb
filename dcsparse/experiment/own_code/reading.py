"""Find the code that a config names, and collect the files that it depends on."""

import ast
import importlib.util
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import packages_distributions, version
from pathlib import Path

from dcsparse.errors import InputError
from dcsparse.experiment.failure import FAULTS
from dcsparse.experiment.own_code.importing import Code, files_imported_by, is_library
from dcsparse.storage import expanded

LARGEST_DATA_FILE = 1_000_000  # bytes


def read_code(reference: str, folder: Path) -> Code:
    """Read `file.py:Name` or `module:Name`. Either is looked for in the config's folder first."""
    target, _, name = reference.rpartition(":")
    if not (target and name.isidentifier()):
        place = target if target and not name.endswith(".py") else reference
        raise InputError(
            f"{reference!r} names no class or function; write it after a colon, as in "
            f'"{_example(place)}".'
        )
    path = (folder / expanded(target)).resolve()
    if target.endswith(".py") or path.is_file() or not _is_dotted_name(target):
        if not path.is_file():
            raise InputError(
                f"There is no file {folder / target}; a path is relative to the config's folder."
            )
        return _with_files(Code(path.name, name, True, str(path.parent)), [path])
    root = folder.resolve() if _is_in(folder, target) else _home_of(target)
    if root is None:
        return Code(target, name, version=_version_of(target))
    return _with_files(Code(target, name, False, str(root)), _module_files(root, target))


def _example(place: str) -> str:
    module, dot, last = place.rpartition(".")
    return f"{module}:{last}" if dot and last[:1].isupper() else f"{place}:Name"


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _is_in(folder: Path, module: str) -> bool:
    path = folder.joinpath(*module.split("."))
    found = path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()
    return found and not is_library(path.resolve())


def _home_of(module: str) -> Path | None:
    """Find the folder from which a module is imported, or None if it is an installed library."""
    try:
        spec = importlib.util.find_spec(module)
    except (ModuleNotFoundError, ValueError):
        spec = None
    if spec is None:
        raise InputError(
            f"There is no module {module}; install it, or name a file, as in mine.py:Name."
        )
    if not (spec.has_location and spec.origin) or is_library(Path(spec.origin).resolve()):
        return None
    depth = module.count(".") + (spec.submodule_search_locations is not None)
    return Path(spec.origin).resolve().parents[depth]


def _version_of(module: str) -> str:
    package = module.partition(".")[0]
    if known := getattr(importlib.import_module(package), "__version__", None):
        return str(known)
    return " ".join(map(version, packages_distributions().get(package, [])))


def _with_files(code: Code, first: Iterable[Path]) -> Code:
    """Add the files that the code's text imports, and any more that running it does."""
    code = _collected(code, list(first))
    with suppress(*FAULTS):  # the check of the column meets the same fault, and reports it
        root = Path(code.folder or "")
        return _collected(code, [*(root / path for path in code.sources), *files_imported_by(code)])
    return code


def _collected(code: Code, waiting: list[Path]) -> Code:
    root, sources, data = Path(code.folder or ""), dict[str, bytes](), dict[str, bytes]()
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(root).as_posix()) in sources:
            continue
        try:
            sources[name] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}); check it.") from None
        for node in _nodes(sources[name]):
            for module in _modules_named(node, path.relative_to(root).parent.parts):
                waiting += [one for one in _module_files(root, module) if not is_library(one)]
            if file := _data_file(node, path.parent):
                data[file.relative_to(root).as_posix()] = file.read_bytes()
    return replace(code, sources=sources, data=data)


def _nodes(source: bytes) -> Iterable[ast.AST]:
    try:
        return ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return ()


def _modules_named(node: ast.AST, package: tuple[str, ...]) -> Iterator[str]:
    """Yield what a statement may import, be it inside a function that has not run yet."""
    match node:
        case ast.Import(names=names):
            yield from (one.name for one in names)
        case ast.ImportFrom(module=module, names=names, level=level):
            base = package[: len(package) - level + 1] if level else ()
            yield from (".".join(filter(None, (*base, module, one.name))) for one in names)
        case ast.Call(
            func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"),
            args=[ast.Constant(value=str(module)), *_],
        ) if _is_dotted_name(module):
            yield module


def _module_files(root: Path, module: str) -> Iterator[Path]:
    """Yield the files below `root` that importing this module would run."""
    for part in module.split("."):
        root = root / part
        yield from filter(Path.is_file, (root / "__init__.py", root.with_name(f"{part}.py")))


def _data_file(node: ast.AST, folder: Path) -> Path | None:
    """Find the small file below the folder that a string in the code names, if there is one."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        with suppress(OSError, ValueError):
            path = (folder / node.value).resolve()
            if path.is_relative_to(folder) and path.is_file():
                return path if path.stat().st_size <= LARGEST_DATA_FILE else None
    return None
