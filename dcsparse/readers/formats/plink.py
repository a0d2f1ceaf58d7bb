"""PLINK's tables of samples: genotypes in .raw, and phenotypes in .fam, .psam or .pheno."""

from dataclasses import replace

import numpy as np

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import key

_PEDIGREE = ("FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE")
_PHENOTYPES = (".pheno", ".phen", ".phe")
_UNKNOWN = -9
_CONTROL, _CASE = 1, 2


def adapt(grid: Grid, request: Request) -> Grid:
    """Leave out the pedigree, and read PLINK's codes for an unknown sex or phenotype."""
    first = list(grid.names[:2]) if grid.names else grid.words(0, 2)
    if first in (["FID", "IID"], ["#FID", "IID"]) or first[:1] == ["#IID"]:
        grid = grid if grid.names else grid.headed(0)
    elif request.path.suffix == ".fam" and not grid.names and grid.cells.width == len(_PEDIGREE):
        grid = replace(grid, names=_PEDIGREE)
    elif request.path.suffix in _PHENOTYPES and not grid.names and _is_bare_phenotypes(grid):
        more = (f"PHENO{j}" for j in range(1, grid.cells.width - 1))
        grid = replace(grid, names=("FID", "IID", *more))
    else:
        return grid
    names = tuple(name.removeprefix("#") for name in grid.names or ())
    is_raw = names[: len(_PEDIGREE)] == _PEDIGREE
    values = grid.cells.values
    unknown = values == _UNKNOWN
    # 0 is a genotype like any other, and a phenotype too unless cases are coded as 2.
    targets = {"phenotype", "pheno1"} | (set() if is_raw else {key(request.options.target or "")})
    for j, name in enumerate(names[: min(len(_PEDIGREE) if is_raw else len(names), len(values.T))]):
        codes = set(np.unique(values[:, j][~np.isnan(values[:, j])]).tolist()) - {_UNKNOWN, 0}
        if (name == "SEX" and (is_raw or _CASE in codes)) or (
            key(name) in targets and _CASE in codes and codes <= {_CONTROL, _CASE}
        ):
            unknown[:, j] |= values[:, j] == 0
    roles = replace(
        grid.roles,
        target=next((name for name in names if name in ("PHENOTYPE", "PHENO1")), None),
        identifier="IID",
        bookkeeping=frozenset({*_PEDIGREE, "SID"} - {"SEX"}),
    )
    return replace(grid, cells=grid.cells.declared_missing(unknown), names=names, roles=roles)


def _is_bare_phenotypes(grid: Grid) -> bool:
    """PLINK's phenotypes are numbers, after the family and the individual. A header is optional."""
    return grid.cells.width > 2 and not grid.cells[0, 2:].text.any()
