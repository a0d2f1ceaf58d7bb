"""The named datasets: where each is published, how it is read, and whom it is owed to."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from dcsparse.datasets import readers
from dcsparse.datasets.dataset import Rows
from dcsparse.datasets.download import Remote

UCI = "https://archive.ics.uci.edu/ml/machine-learning-databases"
UCI_ZIPS = "https://archive.ics.uci.edu/static/public"
GITHUB = "https://raw.githubusercontent.com"
GOLUB = f"{GITHUB}/jhcui18/Leukemia_classifier/c1adb976376075b2c5e38407e0f58529e7be8924"
KENT_RIDGE = (
    f"{GITHUB}/shidqiaqil/TA_Classification_Microarray/"
    "9751258179e4c94429fa25703c628abdfbf340d8/dataset/Breast%20Cancer"
)
SIS = f"{GITHUB}/cran/SIS/97c211f37ec3a8493bc2f55104dc4d2494bb825b/data"
WISCONSIN = "Wolberg, Street and Mangasarian, UCI"


@dataclass(frozen=True)
class Entry:
    """`shape` is the number of features, of training rows and of test rows."""

    title: str
    credit: str
    shape: tuple[int, int, int]
    folder: str
    read: Callable[[Path], Rows]
    remotes: tuple[Remote, ...] = ()


def _file(address: str, name: str, sha256: str) -> Remote:
    return Remote(f"{address}/{name}", sha256)


def _challenge(
    name: str, number: int, sha256: str, shape: tuple[int, int, int], sums: tuple[int, ...]
) -> Entry:
    """A set of the NIPS 2003 challenge. `sums` has each file's sum, in the order below."""
    features, train, test = shape
    ends = ("train.data", "train.labels", "valid.data", "valid.labels")
    files = tuple(f"{name}_{end}" for end in ends)
    sizes = (train * features, train, test * features, test)
    expected = dict(zip(files, zip(sizes, sums, strict=True), strict=True))
    read = partial(readers.read_challenge, expected=expected)
    archive = Remote(f"{UCI_ZIPS}/{number}/{name}.zip", sha256, files)
    return Entry(name.title(), "Guyon et al., NIPS 2003", shape, name, read, (archive,))


_IONOSPHERE = (
    _file(
        f"{UCI}/ionosphere",
        "ionosphere.data",
        "46d52186b84e20be52918adb93e8fb9926b34795ff7504c24350ae0616a04bbd",
    ),
)
_WPBC = (
    _file(
        f"{UCI}/breast-cancer-wisconsin",
        "wpbc.data",
        "f2bd5ccdb6086fa832370dc043319907430cf6bfcfd3b96a3961a357be345c8e",
    ),
)
_BREAST = (
    _file(
        KENT_RIDGE,
        "breastCancer.names",
        "19e989324484ad2ba9369f9dbe8adb7f169fd13d48f16c29b93b194c7904b054",
    ),
    _file(
        KENT_RIDGE,
        "breastCancer_test.data",
        "53f84533714f22fa13161a0f90e1d7c110467423152b88dd5a4c332e6b73fd72",
    ),
    _file(
        KENT_RIDGE,
        "breastCancer_train.data",
        "860d5b8690a2713e049bdca4c32e2359894e6c853cce44e38f9a64054c71e9e2",
    ),
)
_LEUKEMIA = (
    _file(
        GOLUB,
        "actual.csv",
        "af291eced4116e257af0b73043e83b55d9b42f0d815440a4c5bc72424d2f44e1",
    ),
    _file(
        GOLUB,
        "data_set_ALL_AML_independent.csv",
        "7b3a9868d371ea1b5182f7c0242c920a52ddea5cb232fd387cfc2563f3dadce0",
    ),
    _file(
        GOLUB,
        "data_set_ALL_AML_train.csv",
        "d82f928c573de78e56b0a6c42393a14d08148927060fac4178b40023ff0b0752",
    ),
)
_PROSTATE = (
    _file(
        SIS,
        "prostate.test.rda",
        "75fedb23351a72018264ebb0d81668efc19149e1e6f04b91274c8edd3955e5ca",
    ),
    _file(
        SIS,
        "prostate.train.rda",
        "8a4631313f6cd59ced2b2015edcdc11e6c94d05233702cdedc2272dc8df05dea",
    ),
)
_ADV = (
    _file(
        f"{UCI}/internet_ads",
        "ad.data",
        "4841bab145e0b2df2bc17893ecd9d62f8fbeac2c389b41ca59d77da682c0c4eb",
    ),
    _file(
        f"{UCI}/internet_ads",
        "ad.names",
        "74ef40720a61888c2fe9ab36b4a638aad4cefe841d114b6fc5b98d4ac0b25077",
    ),
)

CATALOGUE = {
    "ionosphere": Entry(
        "Ionosphere",
        "Sigillito et al., UCI",
        (34, 234, 117),
        "ionosphere",
        readers.read_ionosphere,
        _IONOSPHERE,
    ),
    "wpbc24": Entry(
        "WPBC(24)", WISCONSIN, (32, 104, 51), "wpbc", partial(readers.read_wpbc, months=24), _WPBC
    ),
    "wpbc60": Entry(
        "WPBC(60)", WISCONSIN, (32, 73, 37), "wpbc", partial(readers.read_wpbc, months=60), _WPBC
    ),
    "wdbc": Entry("WDBC", WISCONSIN, (30, 380, 189), "wdbc", readers.read_wdbc),
    "breast": Entry(
        "Breast",
        "van 't Veer et al., 2002",
        (24481, 78, 19),
        "breast",
        readers.read_breast,
        _BREAST,
    ),
    "leukemia": Entry(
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
    ),
    "gisette": _challenge(
        "gisette",
        170,
        "430bb631b3e494659f13763c117f06f5aa8a269b0d8e13ccf5b71d95303f3808",
        (5000, 6000, 1000),
        (3164568508, 0, 535016668, 0),
    ),
    "prostate": Entry(
        "Prostate",
        "Singh et al., 2002",
        (12600, 102, 34),
        "prostate",
        readers.read_prostate,
        _PROSTATE,
    ),
    "adv": Entry("Adv", "Kushmerick, UCI", (1558, 2458, 821), "adv", readers.read_adv, _ADV),
}
