"""Turn YAML into plain data, at a cost in step with its size."""

import re
import reprlib
from typing import Any

import yaml

from dcsparse.errors import InputError

MOST_EXPANDED = 5_000_000  # characters, with every alias written out and one more for each value
DEEPEST = 100  # lists and mappings inside each other
LONGEST_INTEGER = 300  # characters, so that it fits a float
DECIMAL = r"[-+]?(\d+(\.\d*)?|\.\d+)"


class _Loader(yaml.SafeLoader):
    """Reads `1e-5` as a number and `010` as ten, and refuses a key that is given twice.

    It measures each node before any is built, since a few aliases can stand for billions of values.
    """

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._extents: dict[yaml.Node, tuple[int, int]] = {}  # the expanded size and height

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        _require_within_limits(0, self._depth, event)
        self._depth += 1
        node: Any = super().compose_node(parent, index)
        self._depth -= 1
        if not isinstance(event, yaml.AliasEvent):
            self._extents[node] = self._extent(node)
        elif node not in self._extents:
            raise _fault(f"*{event.anchor} stands for a value that holds it", event)
        size, height = self._extents[node]
        _require_within_limits(size, self._depth + height, event)
        return node

    def compose_mapping_node(self, anchor: Any) -> Any:
        node, seen = super().compose_mapping_node(anchor), set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                raise _fault(f"{key.value!r} is set twice", key)
            seen.add(key.value)
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, OverflowError):  # as for `!!bool maybe`
            kind = node.tag.rpartition(":")[2]
            raise _fault(f"{reprlib.repr(node.value)} is no {kind}", node) from None

    def construct_decimal(self, node: yaml.ScalarNode) -> int:
        if len(text := self.construct_scalar(node)) > LONGEST_INTEGER:
            raise _fault(f"a whole number has more than {LONGEST_INTEGER} digits", node)
        return int(text) if text.lstrip("+-").isdigit() else self.construct_yaml_int(node)

    def construct_date(self, node: yaml.ScalarNode) -> Any:
        return self.construct_scalar(node)  # as text, which a label may be

    def _extent(self, node: yaml.Node) -> tuple[int, int]:
        if isinstance(node, yaml.ScalarNode):
            return 1 + len(node.value), 0
        is_mapping = isinstance(node, yaml.MappingNode)
        parts = [one for pair in node.value for one in pair] if is_mapping else node.value
        sizes, heights = zip((0, 0), *(self._extents[part] for part in parts), strict=True)
        return 1 + sum(sizes), 1 + max(heights)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_decimal)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_date)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(rf"{DECIMAL}[eE][-+]?\d+$"), "-+.0123456789"
)


def parse(text: str, source: str) -> Any:
    """Read one document. `source` names its origin in a refusal."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        remedy = error.note or "correct the YAML"
        if not error.note and re.search(r"(?m)^ *[\t\xa0]|[:-]\xa0", text):  # these are unseen
            remedy += ", with plain spaces for its tabs and no-break spaces"
        raise InputError(f"{source}, line {line}: {error.problem}; {remedy}.") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise InputError(f"{source} is not YAML; save the config as plain UTF-8 text.") from None


def _require_within_limits(size: int, depth: int, event: yaml.Event) -> None:
    remedy = "build such a value in a function of your own"
    if size > MOST_EXPANDED:
        problem = f"its aliases expand to more than the limit of {MOST_EXPANDED:,} characters"
        raise _fault(problem, event, remedy)
    if depth > DEEPEST:
        raise _fault(f"values are nested deeper than the limit of {DEEPEST}", event, remedy)


def _fault(problem: str, at: Any, remedy: str | None = None) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=at.start_mark, note=remedy)
