"""The paper's Figures 1 and 2, drawn from the penalties and schemes that the solvers use."""

import numpy as np
from matplotlib.figure import Figure

from dcsparse.charts import Style, panel_grid, series
from dcsparse.dca.schemes import make_scheme
from dcsparse.penalties import CappedL1, Exp, Log, LpMinus, LpPlus, Penalty, PiL, Scad


def penalties_figure() -> Figure:
    """Draw the seven penalties, with the parameters of the paper's caption.

    All but ℓp+ and PiL have Log's slope at 0.
    """
    slope = Log(10.0).eta
    shown: dict[str, Penalty] = {
        "Capped-ℓ1": CappedL1(slope),
        "SCAD, a = 4": Scad(slope * 5 / 2, 4.0),
        "Exp": Exp(slope),
        "ℓp-, p = −2": LpMinus(slope / 2),
        "Log": Log(10.0),
        "ℓp+": LpPlus(5.0),
        "PiL, a = 5": PiL(slope * 5, 5.0),
    }
    styles = {
        f"{label}, θ = {one.theta:.3g}": series(k) for k, (label, one) in enumerate(shown.items())
    }
    figure, (axes,) = panel_grid([""], "Weight x", "Penalty r(x)", styles)
    x = np.linspace(-1, 1, 2001)
    for place, (label, penalty) in enumerate(zip(styles, shown.values(), strict=True)):
        marks = 40 * place, 333
        axes.plot(x, penalty.value(np.abs(x)), markevery=marks, label=label, **styles[label])
    axes.set_xticks([-1, -0.5, 0, 0.5, 1])
    return figure


def surrogates_figure() -> Figure:
    """Draw each scheme's convex surrogate of r(x) = 1 − exp(−2|x|), touching r at xᵏ = 0.5."""
    penalty, at, x = Exp(2.0), np.array([0.5]), np.linspace(-1.5, 1.5, 601)
    exact: Style = {"color": "black", "lw": 1.6}
    height = penalty.value(at)
    styles = {f"DCA{k + 1}": series(k) for k in range(3)}
    figure, (axes,) = panel_grid([""], "Weight x", "Penalty", {"1 − exp(−2|x|)": exact} | styles)
    axes.plot(x, penalty.value(np.abs(x)), **exact)
    for place, (label, style) in enumerate(styles.items()):
        surrogate = make_scheme(label.lower(), penalty, 1.0).surrogate(at)
        values = np.array([surrogate(one) for one in x[:, None]]) - surrogate(at) + height
        axes.plot(x, values, markevery=(20 + 40 * place, 125), **style)
    axes.plot(at, height, "ko")
    axes.set_ylim(0, 2)
    return figure
