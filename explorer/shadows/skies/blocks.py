"""Cells split into their children, with what each split settles about the samples and their pixels.

The cells form a quadtree over the sphere of lights, with 4×4 children a node. A node and its 16 children are
a *block*. Only the samples that are in doubt in a cell are passed down to its block.

In a cell, a sample is lit throughout, dark throughout, or *in doubt*. The lit ones give an image that is
linear in the light.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.shadows.skies.chart import CHILDREN, FAN, LightCells, directions, y_of
from explorer.shadows.skies.skies import IN_DOUBT, OPEN, Skies
from explorer.shadows.skies.sweep import KIND, MARGIN, REACH, X0, X1, Y0, Y1

DOUBT = 3
"""A table's row after the three of the lit samples' response."""
ROUNDING = 1e-6
"""Over five times what float32 tables can add to a pixel, as a share of its gain."""
_SAMPLES_AT_ONCE = 100_000


class SkySamples(NamedTuple):
    """In order of their pixels."""

    skies: Skies
    responses: Array
    """(N, 3): gain times normal, along the chart's axes."""
    gains: Array
    pixels: Array


class UndecidedSamples(NamedTuple):
    """The samples that are in doubt in each of some cells."""

    starts: Array
    samples: Array
    masks: Array
    """A bit for each child in which the sample is still in doubt."""


class PixelSums(NamedTuple):
    """The same samples, summed by pixel."""

    starts: Array
    pixels: Array
    values: Array
    """(entries, 4 · 16) float32, by child: the lit ones' response, and the most that the rest can add."""


class Blocks(NamedTuple):
    cells: LightCells
    doubts: UndecidedSamples
    tables: PixelSums
    corners: Array
    """(n, 5, 5, 3): the children's corners by column and row, as unit vectors along the chart's axes."""
    centres: Array
    """(n, 16, 3)"""
    radii: Array
    """(n, 16): no light in a child is farther from its centre."""


def root_blocks(samples: SkySamples, progress: Progress = SILENT) -> Blocks:
    cells = LightCells.roots()
    count = len(samples.pixels)
    everyone = UndecidedSamples(
        np.array([0, count]), np.arange(count, dtype=np.int32), np.ones(count, np.uint16)
    )
    first = np.zeros(len(cells.lunes), np.int64)
    return _blocks(samples, cells, everyone, first, first, progress)


def split(
    samples: SkySamples, blocks: Blocks, nodes: Array, which: Array, progress: Progress = SILENT
) -> Blocks:
    """The blocks of child `which[i]` of each block `nodes[i]`."""
    nodes = np.array(nodes, np.int64)
    which = np.array(which, np.int64)
    return _blocks(samples, blocks.cells.children(nodes, which), blocks.doubts, nodes, which, progress)


def samples_in_doubt(samples: SkySamples, blocks: Blocks, nodes: Array, which: Array) -> int:
    """How many samples the same `split` would have to classify, which is what its time goes by."""
    listed, _ = _starts(blocks.doubts, np.array(nodes, np.int64), np.array(which, np.int64), samples.pixels)
    return int(listed[-1])


def _blocks(
    samples: SkySamples,
    cells: LightCells,
    parents: UndecidedSamples,
    nodes: Array,
    which: Array,
    progress: Progress,
) -> Blocks:
    x, t = cells.borders(2 * FAN)
    lunes = cells.lunes[:, None, None]
    corners = directions(lunes, *np.broadcast_arrays(x[:, ::2, None], t[:, None, ::2]))
    centres = directions(lunes, *np.broadcast_arrays(x[:, 1::2, None], t[:, None, 1::2]))
    gaps = [lengths(corners[:, i : i + FAN, j : j + FAN] - centres) for i in (0, 1) for j in (0, 1)]
    centres = centres.reshape(-1, CHILDREN, 3)
    radii = np.maximum.reduce(gaps).reshape(-1, CHILDREN)
    listed, summed = _starts(parents, nodes, which, samples.pixels)
    doubts = UndecidedSamples(listed, np.empty(listed[-1], np.int32), np.empty(listed[-1], np.uint16))
    tables = PixelSums(
        summed, np.empty(summed[-1], np.int32), np.empty((summed[-1], 4 * CHILDREN), np.float32)
    )
    windows = _windows(x[:, ::2], t[:, ::2])
    # As rows, these let the kernel treat all children at once.
    aims = np.concatenate([centres.swapaxes(1, 2), radii[:, None]], axis=1).copy(order="C")

    def fill(part: slice) -> None:
        shape = np.array(cells.lunes), windows, aims
        _fill(samples, parents, nodes, which, shape, doubts, tables, part.start, part.stop)

    each(fill, chunks(len(nodes), max(_SAMPLES_AT_ONCE * len(nodes) // max(listed[-1], 1), 1)), progress)
    return Blocks(cells, doubts, tables, corners, centres, radii)


def _windows(x: Array, t: Array) -> Array:
    """(n, 6, parts): the low side, middle and high side of each column and row, with the margin."""
    sides = [(a[:, :-1] - MARGIN, (a[:, :-1] + a[:, 1:]) / 2, a[:, 1:] + MARGIN) for a in (x, t)]
    return np.stack([*sides[0], *map(y_of, sides[1])], axis=1).copy(order="C")


def lit_at(
    samples: SkySamples,
    doubts: UndecidedSamples,
    cells: Array,
    place: tuple[Array, Array, Array],
    lights: Array,
    images: Array,
) -> Array:
    """Add to `images` what the samples that are in doubt in child `cells` give at the `lights` themselves.

    `place` is the lights' lunes, x and t. Returns the pairs (light, sample) that are still in doubt.
    """
    lunes, x, t = place
    x = np.minimum(x, 1 - MARGIN / 1000)  # A piece holds its left end, and not its right.
    windows = _windows(np.column_stack([x, x]), np.column_stack([t, t]))
    return _lit_at(samples, doubts, cells, lunes, windows, lights, images)


@kernel
def _starts(parents: UndecidedSamples, nodes: Array, which: Array, pixels: Array) -> tuple[Array, Array]:
    """Where each new block's samples start, and where its pixels do.

    It is the counting pass before `_fill`, and its prefix sums are the row pointers of two CSR arrays.
    """
    listed = np.zeros(len(nodes) + 1, np.int64)
    summed = np.zeros(len(nodes) + 1, np.int64)
    for n in range(len(nodes)):
        count = 0
        distinct = 0
        last = -1
        for i in range(parents.starts[nodes[n]], parents.starts[nodes[n] + 1]):
            taken = parents.masks[i] >> which[n] & 1
            pixel = pixels[parents.samples[i]]
            count = count + taken
            distinct = distinct + (taken & (pixel != last))
            last = pixel if taken else last
        listed[n + 1] = listed[n] + count
        summed[n + 1] = summed[n] + distinct
    return listed, summed


@kernel
def _fill(
    samples: SkySamples,
    parents: UndecidedSamples,
    nodes: Array,
    which: Array,
    shape: tuple[Array, Array, Array],
    doubts: UndecidedSamples,
    tables: PixelSums,
    first: int,
    end: int,
) -> None:
    """Fill in the samples and the tables of the blocks from `first` to `end`.

    Each block takes the samples that its parent left in doubt there, by stream compaction. `_masks`
    classifies each sample in all 16 children at once, and the samples of one pixel are summed into one row of
    the block's table.
    """
    lunes, windows, aims = shape
    sums = np.zeros((4, CHILDREN))
    for n in range(first, end):
        at = doubts.starts[n]
        entry = tables.starts[n]
        for i in range(parents.starts[nodes[n]], parents.starts[nodes[n] + 1]):
            if at < doubts.starts[n + 1]:
                doubts.samples[at] = parents.samples[i]
                at += parents.masks[i] >> which[n] & 1
        for i in range(doubts.starts[n], at):
            sample = doubts.samples[i]
            lit, doubts.masks[i] = _masks(samples.skies, sample, lunes[n], windows[n], FAN)
            _add(sums, samples.responses[sample], samples.gains[sample], aims[n], lit, doubts.masks[i])
            if i + 1 == at or samples.pixels[doubts.samples[i + 1]] != samples.pixels[sample]:
                tables.pixels[entry] = samples.pixels[sample]
                for row in range(4):
                    for child in range(CHILDREN):
                        tables.values[entry, CHILDREN * row + child] = sums[row, child]
                        sums[row, child] = 0
                entry += 1


@inner_kernel
def _add(sums: Array, response: Array, gain: float, aims: Array, lit: int, doubtful: int) -> None:
    a = response[0]
    b = response[1]
    c = response[2]
    # A count that is not fixed, and choices in place of products, let this loop be vectorised.
    for child in range(sums.shape[1]):
        is_lit = lit >> child & 1 != 0
        most = a * aims[0, child] + b * aims[1, child] + c * aims[2, child] + gain * aims[3, child]
        sums[0, child] += a if is_lit else 0.0
        sums[1, child] += b if is_lit else 0.0
        sums[2, child] += c if is_lit else 0.0
        sums[DOUBT, child] += most if (most > 0) & (doubtful >> child & 1) else 0.0


@kernel
def _lit_at(
    samples: SkySamples,
    doubts: UndecidedSamples,
    cells: Array,
    lunes: Array,
    windows: Array,
    lights: Array,
    images: Array,
) -> Array:
    """The kernel of `lit_at`.

    Each sample that is still in doubt in a light's cell gets a point-in-polygon test against its sky, by
    `_masks` with a window of one part that is only as wide as the margin.
    """
    capacity = 0
    for cell in cells:
        capacity += doubts.starts[cell // CHILDREN + 1] - doubts.starts[cell // CHILDREN]
    left = np.empty((capacity, 2), np.int64)
    count = 0
    for n in range(len(cells)):
        node, child = divmod(cells[n], CHILDREN)
        for i in range(doubts.starts[node], doubts.starts[node + 1]):
            if not doubts.masks[i] >> child & 1:
                continue
            sample = doubts.samples[i]
            response = samples.responses[sample]
            value = response[0] * lights[n, 0] + response[1] * lights[n, 1] + response[2] * lights[n, 2]
            if value > 0:
                lit, doubtful = _masks(samples.skies, sample, lunes[n], windows[n], 1)
                images[n, samples.pixels[sample]] += value * lit
                if doubtful:
                    left[count, 0] = n
                    left[count, 1] = sample
                    count = count + 1
    return left[:count]


@inner_kernel
def _masks(skies: Skies, sample: int, lune: int, window: Array, parts: int) -> tuple[int, int]:
    """Bits for the parts of a window in which a sample is lit throughout, and for those in doubt.

    This is a conservative rasteriser of the sky's outline into a coverage mask of `parts`×`parts` bits. A
    binary search finds the pieces near the window. Every part that a piece touches is in doubt. The others
    are filled by the even-odd rule: going up a column from the lower pole, each piece flips lit and dark.
    """
    pieces = skies.pieces
    column_bits = (1 << parts) - 1
    everywhere = (1 << parts * parts) - 1
    if skies.floors[sample] == IN_DOUBT:
        return 0, everywhere
    lit = everywhere if skies.floors[sample] == OPEN else 0
    touched = 0
    # Find the first piece that ends in the window or after it.
    first = skies.spans[sample, lune]
    end = skies.spans[sample, lune + 1]
    count = end - first
    while count > 1:
        half = count // 2
        first = first + half * (pieces[first + half - 1, X1] < window[0, 0])
        count = count - half
    for i in range(first, end):
        if pieces[i, REACH] > window[2, parts - 1]:
            break
        x0 = np.float64(pieces[i, X0])
        y0 = np.float64(pieces[i, Y0])
        x1 = np.float64(pieces[i, X1])
        y1 = np.float64(pieces[i, Y1])
        if x0 > window[2, parts - 1] or min(y0, y1) > window[5, parts - 1]:
            continue
        slope = (y1 - y0) / (x1 - x0) if x1 > x0 else 0.0
        changes = pieces[i, KIND] != 0
        for column in range(parts):
            if x1 < window[0, column] or x0 > window[2, column]:
                continue
            # The rows that it touches in this column, and those whose middles are above it.
            one = y0 + slope * (window[0, column] - x0) if window[0, column] > x0 else y0
            other = y0 + slope * (window[2, column] - x0) if window[2, column] < x1 else y1
            low = min(one, other)
            high = max(one, other)
            middle = y0 + slope * (window[1, column] - x0)
            met = 0
            above = 0
            for row in range(parts):
                met |= ((low <= window[5, row]) & (high >= window[3, row])) << row
                above |= (middle < window[4, row]) << row
            touched |= met << parts * column
            crossed = changes & (x0 <= window[1, column]) & (window[1, column] < x1)
            lit ^= (above & column_bits * crossed) << parts * column
    return lit & ~touched, touched
