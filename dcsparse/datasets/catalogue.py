"""The named datasets: where each is published, how it is read, and whom it is owed to.

The addresses come from public code, and those on GitHub are pinned to a commit.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from dcsparse.datasets import readers
from dcsparse.datasets.dataset import Rows
from dcsparse.datasets.download import Address, DataFile
from dcsparse.datasets.from_file import Recipe

UCI = "https://archive.ics.uci.edu/ml/machine-learning-databases"
UCI_ZIPS = "https://archive.ics.uci.edu/static/public"
GITHUB = "https://raw.githubusercontent.com"
GOLUB = f"{GITHUB}/jhcui18/Leukemia_classifier/c1adb976376075b2c5e38407e0f58529e7be8924"
KENT_RIDGE = (
    f"{GITHUB}/shidqiaqil/TA_Classification_Microarray/"
    "9751258179e4c94429fa25703c628abdfbf340d8/dataset/Breast%20Cancer"
)
SIS = f"{GITHUB}/cran/SIS/97c211f37ec3a8493bc2f55104dc4d2494bb825b/data"
IONOSPHERE_MIRROR = f"{GITHUB}/jbrownlee/Datasets/d20fcb6402ae34e653d4513b00f39257bb37ed7f"
WPBC_MIRROR = (
    f"{GITHUB}/Gsaab514/GeorgeSaab397p1/dbf81ee80def5eb78ce2808a0e3c046541ee770a/CancerData"
)
ARCENE_MIRROR = f"{GITHUB}/maximkfd/mashin5/86da3712b6d9603335af1d4dcb8da668f379b319"
GISETTE_MIRROR = (
    f"{GITHUB}/AyanPahari/SVM-on-GISETTE-Dataset/adbf7e9047b7f96fc175a1046e2dec56f205fa93"
)
ADV_MIRROR = (
    f"{GITHUB}/AbdelkaderBerrouachedi/internet-ads-dataset/"
    "6f694be39c7f5ceef85435dab94e7232c6170ab2/data"
)
WISCONSIN = "Wolberg, Street and Mangasarian, UCI"


@dataclass(frozen=True)
class Download:
    """A dataset's files, and their addresses in the order in which they are tried."""

    files: tuple[DataFile, ...] = ()
    addresses: tuple[Address, ...] = ()


@dataclass(frozen=True)
class NamedDataset:
    """A named dataset. `shape` is the number of features, of training rows and of test rows."""

    title: str
    credit: str
    shape: tuple[int, int, int]
    folder: str
    read: Callable[[Path], Rows]
    download: Download = Download()
    is_regression: bool = False


def _loose(files: tuple[DataFile, ...], *folders: str, then: tuple[Address, ...] = ()) -> Download:
    """Files that each of `folders` serves under their own names, and `then` other addresses."""
    addresses = (
        Address(f"{folder}/{file.name}", (file.name,)) for folder in folders for file in files
    )
    return Download(files, (*addresses, *then))


def _challenge(
    name: str,
    number: int,
    sha256: str,
    shape: tuple[int, int, int],
    sums: tuple[int, ...],
    mirrors: tuple[str, ...] = (),
) -> NamedDataset:
    """A set of the NIPS 2003 challenge. `sums` has each file's sum, in the order below."""
    features, train, test = shape
    ends = ("train.data", "train.labels", "valid.data", "valid.labels")
    names = tuple(f"{name}_{end}" for end in ends)
    sizes = (train * features, train, test * features, test)
    expected = dict(zip(names, zip(sizes, sums, strict=True), strict=True))
    files = tuple(DataFile(file, totals=totals) for file, totals in expected.items())
    addresses = (
        Address(f"{UCI_ZIPS}/{number}/{name}.zip", names, sha256),
        *_loose(files, *mirrors).addresses,
        # UCI's older folder keeps the validation labels one level above the other files.
        *_loose(files[:3], f"{UCI}/{name}/{name.upper()}").addresses,
        *_loose(files[3:], f"{UCI}/{name}").addresses,
    )
    read = partial(readers.read_challenge, expected=expected)
    return NamedDataset(
        name.title(), "Guyon et al., NIPS 2003", shape, name, read, Download(files, addresses)
    )


def _suites() -> dict[str, NamedDataset]:
    """Read the datasets that suites.toml describes."""
    entries = tomllib.loads(Path(__file__).with_name("suites.toml").read_text("utf-8"))
    return {name: _described(name, **entry) for name, entry in entries.items()}


def _described(
    name: str, credit: str, shape: list[int], source: str, files: dict[str, str], **how: Any
) -> NamedDataset:
    recipe = Recipe(**{"data": list(files), **how})
    download = _loose(tuple(DataFile(*file) for file in files.items()), f"{GITHUB}/{source}")
    folder = f"{'suite' if recipe.classes else 'regression'}/{name}"
    features, train, test = shape
    return NamedDataset(
        name, credit, (features, train, test), folder, recipe.read, download, not recipe.classes
    )


_IONOSPHERE = _loose(
    (
        DataFile(
            "ionosphere.data", "46d52186b84e20be52918adb93e8fb9926b34795ff7504c24350ae0616a04bbd"
        ),
    ),
    f"{UCI}/ionosphere",
    then=(Address(f"{IONOSPHERE_MIRROR}/ionosphere.csv", ("ionosphere.data",)),),
)
_WPBC = _loose(
    (DataFile("wpbc.data", "f2bd5ccdb6086fa832370dc043319907430cf6bfcfd3b96a3961a357be345c8e"),),
    f"{UCI}/breast-cancer-wisconsin",
    WPBC_MIRROR,
)
_BREAST = _loose(
    (
        DataFile(
            "breastCancer.names", "19e989324484ad2ba9369f9dbe8adb7f169fd13d48f16c29b93b194c7904b054"
        ),
        DataFile(
            "breastCancer_test.data",
            "53f84533714f22fa13161a0f90e1d7c110467423152b88dd5a4c332e6b73fd72",
        ),
        DataFile(
            "breastCancer_train.data",
            "860d5b8690a2713e049bdca4c32e2359894e6c853cce44e38f9a64054c71e9e2",
        ),
    ),
    KENT_RIDGE,
)
_LEUKEMIA = _loose(
    (
        DataFile("actual.csv", "af291eced4116e257af0b73043e83b55d9b42f0d815440a4c5bc72424d2f44e1"),
        DataFile(
            "data_set_ALL_AML_independent.csv",
            "7b3a9868d371ea1b5182f7c0242c920a52ddea5cb232fd387cfc2563f3dadce0",
        ),
        DataFile(
            "data_set_ALL_AML_train.csv",
            "d82f928c573de78e56b0a6c42393a14d08148927060fac4178b40023ff0b0752",
        ),
    ),
    GOLUB,
)
_PROSTATE = _loose(
    (
        DataFile(
            "prostate.test.rda", "75fedb23351a72018264ebb0d81668efc19149e1e6f04b91274c8edd3955e5ca"
        ),
        DataFile(
            "prostate.train.rda", "8a4631313f6cd59ced2b2015edcdc11e6c94d05233702cdedc2272dc8df05dea"
        ),
    ),
    SIS,
)
_ADV = _loose(
    (
        DataFile("ad.data", "4841bab145e0b2df2bc17893ecd9d62f8fbeac2c389b41ca59d77da682c0c4eb"),
        DataFile("ad.names", "74ef40720a61888c2fe9ab36b4a638aad4cefe841d114b6fc5b98d4ac0b25077"),
    ),
    f"{UCI}/internet_ads",
    then=(
        Address(
            f"{ADV_MIRROR}/ad-dataset.zip",
            ("ad.data", "ad.names"),
            "ec24f1b9285079146dad6af5edb1f9c1bde3811576cc53368e60708d2165e47c",
        ),
    ),
)

PAPERS = {
    "ionosphere": NamedDataset(
        "Ionosphere",
        "Sigillito et al., UCI",
        (34, 234, 117),
        "ionosphere",
        readers.read_ionosphere,
        _IONOSPHERE,
    ),
    "wpbc24": NamedDataset(
        "WPBC(24)", WISCONSIN, (32, 104, 51), "wpbc", partial(readers.read_wpbc, months=24), _WPBC
    ),
    "wpbc60": NamedDataset(
        "WPBC(60)", WISCONSIN, (32, 73, 37), "wpbc", partial(readers.read_wpbc, months=60), _WPBC
    ),
    "wdbc": NamedDataset("WDBC", WISCONSIN, (30, 380, 189), "wdbc", readers.read_wdbc),
    "breast": NamedDataset(
        "Breast",
        "van 't Veer et al., 2002",
        (24481, 78, 19),
        "breast",
        readers.read_breast,
        _BREAST,
    ),
    "leukemia": NamedDataset(
        "Leukemia",
        "Golub et al., 1999",
        (7129, 38, 34),
        "leukemia",
        readers.read_leukemia,
        _LEUKEMIA,
    ),
    "arcene": _challenge(
        "arcene",
        167,
        "c7a40e39edf23a9b744eb570592d6e917fd9a1976aaf20ad581e09afd47d5220",
        (10000, 100, 100),
        (70726744, -12, 71410108, -12),
        (ARCENE_MIRROR,),
    ),
    "gisette": _challenge(
        "gisette",
        170,
        "430bb631b3e494659f13763c117f06f5aa8a269b0d8e13ccf5b71d95303f3808",
        (5000, 6000, 1000),
        (3164568508, 0, 535016668, 0),
        (GISETTE_MIRROR,),
    ),
    "prostate": NamedDataset(
        "Prostate",
        "Singh et al., 2002",
        (12600, 102, 34),
        "prostate",
        readers.read_prostate,
        _PROSTATE,
    ),
    "adv": NamedDataset("Adv", "Kushmerick, UCI", (1558, 2458, 821), "adv", readers.read_adv, _ADV),
}
_DIABETES = NamedDataset(
    "Diabetes",
    "Efron, Hastie, Johnstone and Tibshirani, 2004",
    (10, 295, 147),
    "diabetes",
    readers.read_diabetes,
    is_regression=True,
)
CATALOGUE = PAPERS | {"diabetes": _DIABETES} | _suites()
