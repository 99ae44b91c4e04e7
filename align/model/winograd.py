"""A convolution of span 3 with half the multiplications: Winograd's F(4, 3), as in Lavin and Gray (2016)."""

from collections.abc import Sequence

import numpy as np
import torch
from numba import njit
from torch import Tensor
from torch.nn import functional

from lenite.align.model.products import Floats, Shorts, Weights, multiply, round_row

TILE = 4  # frames made at a time, from six
_INPUTS = torch.tensor(
    [
        [4.0, 0, -5, 0, 1, 0],
        [0, -4, -4, 1, 1, 0],
        [0, 4, -4, -1, 1, 0],
        [0, -2, -1, 2, 1, 0],
        [0, 2, -1, -2, 1, 0],
        [0, 4, 0, -5, 0, 1],
    ]
)
_TAPS = torch.tensor([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24
_OUTPUTS = torch.tensor(
    [[1.0, 1, 1, 1, 1, 0], [0, 1, -1, 2, -2, 0], [0, 1, 1, 4, 4, 0], [0, 1, -1, 8, -8, 1]]
)


def kernels(weight: Tensor) -> Tensor:
    """From outputs by taps and inputs, to six matrices."""
    return _mixed(_TAPS, weight.view(len(weight), 3, -1).transpose(0, 1)).mT


def convolve(x: Tensor, kernels: Tensor, dilation: int) -> Tensor:
    """`x` is batch by frames by units, and its frames are a multiple of TILE times `dilation`."""
    batch, frames, units = x.shape
    inside = x.reshape(batch, -1, TILE, dilation, units).permute(2, 0, 1, 3, 4)
    before = functional.pad(inside[-1:, :, :-1], (0, 0, 0, 0, 1, 0))
    after = functional.pad(inside[:1, :, 1:], (0, 0, 0, 0, 0, 1))
    y = _mixed(_OUTPUTS, _mixed(_INPUTS, torch.cat([before, inside, after])).flatten(1, -2) @ kernels)
    return y.view(*inside.shape[:-1], -1).permute(1, 2, 0, 3, 4).reshape(batch, frames, -1)


def add_rectified(x: Floats, weights: Sequence[Weights], bias: Floats, dilation: int) -> None:
    """Add the convolution of `x.relu()` to `x`, which is frames by units. `weights` are the six kernels."""
    tiles = x.reshape(-1, TILE, dilation, x.shape[1])
    shorts, scales = _mixed_inputs(tiles, _INPUTS.numpy())
    products = np.empty((*scales.shape, len(weights[0].scales)), np.float32)
    for part in zip(shorts, scales, weights, products, strict=True):
        multiply(*part)
    _add_outputs(tiles, products, _OUTPUTS.numpy(), bias)


@njit(cache=True, nogil=True, fastmath=True)
def _mixed_inputs(x: Floats, matrix: Floats) -> tuple[Shorts, Floats]:
    tiles, _, dilation, units = x.shape
    shorts = np.zeros((TILE + 2, tiles * dilation, units + units % 2), np.int16)
    scales = np.empty(shorts.shape[:2], np.float32)
    taps, mixed = np.empty((TILE + 2, units), np.float32), np.empty(units, np.float32)
    for row in range(tiles * dilation):
        for tap in range(TILE + 2):
            tile, frame = divmod(row // dilation * TILE + tap - 1, TILE)
            source, inside = x[tile % tiles, frame, row % dilation], np.float32(0 <= tile < tiles)
            for unit in range(units):
                taps[tap, unit] = inside * max(source[unit], np.float32(0))
        for part in range(TILE + 2):
            for unit in range(units):
                total = np.float32(0)
                for tap in range(TILE + 2):
                    total += matrix[part, tap] * taps[tap, unit]
                mixed[unit] = total
            scales[part, row] = round_row(mixed, shorts[part, row])
    return shorts, scales


@njit(cache=True, nogil=True, fastmath=True)
def _add_outputs(x: Floats, products: Floats, matrix: Floats, bias: Floats) -> None:
    tiles, _, dilation, units = x.shape
    for row in range(tiles * dilation):
        for frame in range(TILE):
            target, weights = x[row // dilation, frame, row % dilation], matrix[frame]
            for unit in range(units):
                total = bias[unit]
                for part in range(TILE + 2):
                    total += weights[part] * products[part, row, unit]
                target[unit] += total


def _mixed(matrix: Tensor, x: Tensor) -> Tensor:
    return (matrix @ x.flatten(1)).view(len(matrix), *x.shape[1:])
