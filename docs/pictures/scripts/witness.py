"""The diagram of the example with two pixels: `python docs/pictures/scripts/witness.py`"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc

BLUE = "#2563eb"
RED = "#dc2626"
GREEN = "#15803d"
GREY = "#555555"

figure = Figure((7.2, 5.6), dpi=110, layout="constrained")
axes = figure.subplots()


def arrow(end, colour):
    axes.annotate("", end, (0, 0), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2, "shrinkA": 0})


def label(x, y, text, colour, **style):
    axes.text(x, y, text, color=colour, fontsize=11, va="center", **style)


axes.fill([0, 15, 15, 3], [0, 3, 15, 15], color=BLUE, alpha=0.13, lw=0)
axes.plot([3, 0, 15], [15, 0, 3], color=BLUE)
label(6.2, 4.1, "the cone C: the images\nunder all lightings", BLUE, ha="center")
axes.plot([-2, 0], [-0.4, 0], color=GREEN, ls="--")

arrow((2, 1), BLUE)
label(2.1, 1.35, "(2, 1), accepted", BLUE)

image = np.array([10, 1])
edge = np.array([5, 1])
nearest = edge * (image @ edge) / (edge @ edge)
arrow(image, RED)
label(10.15, 0.85, "y = (10, 1),\nrejected", RED)
axes.plot(*np.transpose([image, nearest]), color=GREY, ls=":")
axes.plot(*nearest, "o", color=BLUE)
label(9.6, 2.45, "the nearest image", BLUE, ha="center")
axes.add_patch(Arc((0, 0), 14, 14, theta1=5.71, theta2=11.31, color=GREY))
label(7.15, 1.08, "θ = 5.6°", GREY, rotation=8)

arrow((1, -5), GREEN)
label(1.1, -3.6, "the witness w = (1, −5)\nw·c ≤ 0 for every c in the cone, but w·y > 0", GREEN)
corner = 0.1 * np.array([[5, 1], [6, -4], [1, -5]])
axes.plot(*corner.T, color=GREEN, lw=1)

axes.set(xlim=(-1.5, 12.5), ylim=(-5.4, 5.6), aspect="equal", xticks=[], yticks=[])
axes.spines[["left", "bottom"]].set(position="zero", color="#aaaaaa")
axes.spines[["top", "right"]].set_visible(False)
label(12.4, -0.35, "first pixel", GREY, ha="right")
label(-0.35, 4.2, "second pixel", GREY, ha="center", rotation=90)
figure.savefig(Path(__file__).parents[1] / "witness.png")
