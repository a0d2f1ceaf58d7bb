"""The figures printed in the paper's two result tables (Le Thi et al., EJOR, 2015)."""

import csv
from functools import cache
from importlib.resources import files

DATASETS = {"WPBC(24)": "wpbc24", "WPBC(60)": "wdbc"}
COLUMNS = {
    "DCA1 with theta*": "DCA1 with θ*",
    "DCA1 with updating theta": "Updating θ",
    "CPLEX": "MILP",
    "Capped-l1": "Capped-ℓ1",
    "lp+": "ℓp+",
    "lp-": "ℓp-",
}
Place = tuple[str, str, str]  # dataset, column and metric


@cache
def printed_figures(run_name: str) -> dict[Place, str]:
    """As printed, under our names. Only `exp1` and `exp2` have any."""
    text = files(__package__).joinpath("paper_tables.csv").read_text("utf-8")
    return {
        (
            DATASETS.get(row["dataset"], row["dataset"].lower()),
            COLUMNS.get(row["column"], row["column"]),
            row["metric"],
        ): f"{row['value']} ± {row['sd']}" if row["sd"] else row["value"]
        for row in csv.DictReader(text.splitlines())
        if f"exp{row['experiment']}" == run_name
    }
