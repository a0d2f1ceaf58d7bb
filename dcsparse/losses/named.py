"""The only list of the losses."""

from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Loss
from dcsparse.losses.smooth.logistic import LogisticLoss
from dcsparse.losses.smooth.squared import SquaredLoss

LOSSES: dict[str, type[Loss]] = {kind.name: kind for kind in (HingeLoss, SquaredLoss, LogisticLoss)}
USUAL_LAM = 0.01  # of the smooth losses: a feature must remove about 1% of the empty model's loss
