"""What a table must say besides its figures."""

from collections.abc import Iterator
from typing import Any

from dcsparse.experiment.store import Results

MARKS = {"iteration_cap": "†", "time_limit": "‡", "optimal_in_box": "§", "optimal": "¶"}
LEGEND = {
    "iteration_cap": "Some of these fits reached the iteration cap.",
    "time_limit": "Stopped by the time limit, with the best model found until then.",
    "optimal_in_box": "Optimal among the models inside the big-M box.",
    "optimal": "Proven optimal.",
}


def table_notes(results: Results) -> Iterator[str]:
    manifest, runs = results.manifest, results.runs
    yield (
        "POWC1 and POWC2: well-classified training and test rows, in percent. SF: selected "
        "features. CPU: seconds a fit. Mean ± standard deviation over the starts."
    )
    statuses, methods = {row["status"] for row in runs}, {row["method"] for row in runs}
    if methods & {"search", "exact"}:
        yield (
            "Objective: f + λ‖x‖₀. Gap: its excess over the row's best, in percent. "
            "Bound: proven for its optimum."
        )
    yield from (f"{MARKS[status]} {text}" for status, text in LEGEND.items() if status in statuses)
    records = manifest["datasets"].values()
    if methods & {"milp", "exact"}:
        limits = sorted({one["settings"]["time_limit"] for one in records if "settings" in one})
        yield f"The time limit is {' or '.join(f'{n:g}' for n in limits)} s; the paper's is 3600 s."
    if "milp" in methods:
        yield "Box bound: CBC's bound on f + λ‖x‖₀, which holds inside the big-M box only."
    if any(row["sf_penalised"] is not None for row in runs):
        yield "SF > 1/θ: the weights that PiL penalises; smaller ones cost nothing."
    if "wdbc" in manifest["datasets"] and manifest["name"] in ("exp1", "exp2"):
        yield "WDBC is the dataset that the paper calls WPBC(60)."
    for record in records:
        yield from _dataset_notes(record, manifest["config"])
    if manifest["not_run"]:
        yield f"Not run yet: {', '.join(manifest['not_run'])}."


def _dataset_notes(record: dict[str, Any], config: dict[str, Any]) -> Iterator[str]:
    title, cells = record["title"], record.get("cells", {})
    if "unavailable" in record:
        yield f"{title} was not run, since its data could not be had: {record['unavailable']}."
    if pending := [label for label, state in cells.items() if state == "pending"]:
        yield f"Unfinished on {title}: {', '.join(pending)}. The same command goes on with them."
    for label, state in cells.items():
        if state.startswith("failed"):
            yield f"{label} on {title} {state}"
    if changed := [key for key, old in record.get("settings", {}).items() if old != config[key]]:
        yield f"{title} was run with other settings ({', '.join(changed)}); see manifest.json."
