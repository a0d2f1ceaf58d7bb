"""Find in the data the columns and the class that the user named."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dcsparse.errors import InputError, suggest
from dcsparse.readers import Labelled, class_order, quote, quoted
from dcsparse.study.procedure import Procedure
from dcsparse.text import counted


def with_include_and_positive(
    procedure: Procedure, data: Labelled, include: Sequence[str], positive: str | None
) -> Procedure:
    """Complete the procedure with `--include` and `--positive`."""
    included = sorted({j for given in include for j in _features(given, data)})
    if procedure.max_features is not None and len(included) > procedure.max_features:
        names = quoted(data.schema.features[j].name for j in included)
        raise InputError(
            f"--include gives {counted(len(included), 'feature')} ({names}), which count toward "
            f"--max-features. Raise that from {procedure.max_features}."
        )
    label = None if positive is None else _label(positive, class_order(data.y))
    return replace(procedure, include=tuple(included), positive=label)


def _features(given: str, data: Labelled) -> Iterator[int]:
    """Yield the features of a column, of one category, or of several listed with commas."""
    features = data.schema.features
    names = list(dict.fromkeys(name for one in features for name in (one.column, one.name)))
    for word in [given] if _match(given, names) else given.split(","):
        if (name := _match(word, names)) is None:
            raise InputError(
                f"--include names {quote(word)}, which is not among the features. If it was left "
                f"out, add --keep; otherwise {suggest(word, names)}"
            )
        yield from (j for j, one in enumerate(features) if name in (one.column, one.name))


def _label(given: str, classes: Sequence[str]) -> str:
    if len(classes) > 2:
        raise InputError(
            f"--positive needs two classes, and there are {len(classes)}, each with a score of "
            "its own. Leave it out."
        )
    if (label := _match(given, classes)) is None:
        raise InputError(f"--positive names {quote(given)}, but the classes are {quoted(classes)}.")
    return label


def _match(word: str, names: Sequence[str]) -> str | None:
    """Find the name that is spelt so, or else the only one that differs in case or spacing."""
    if word in names:
        return word
    alike = [name for name in names if name.casefold().split() == word.casefold().split()]
    return alike[0] if len(alike) == 1 else None
