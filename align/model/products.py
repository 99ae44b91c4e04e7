"""Matrix products in 16-bit integers, of which AVX2 multiplies twice as many at once as of floats.

Each row of inputs and each column of weights is scaled to the same length. No sum can then overflow, whatever
the weights, and a product is right to about four digits. That is exact enough for Winograd's short cut, which
magnifies errors. Without it, torch's int8 products (FBGEMM, oneDNN) need twice the multiplications, and on AVX2
do them only 1.2 to 1.6 times as fast as its floats. Other processors do not use this file.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Shorts = NDArray[np.int16]

LENGTH = 32_000
ROWS, COLUMNS = 6, 16  # a block of results, which takes twelve of the sixteen registers


class Weights(NamedTuple):
    panels: (
        Shorts  # for each COLUMNS outputs, each pair of inputs, each of those outputs and each of the pair
    )
    scales: Floats


def arranged(weight: Floats) -> Weights:
    """From outputs by inputs. Outputs are added up to a multiple of COLUMNS."""
    whole = np.pad(weight, ((0, -len(weight) % COLUMNS), (0, 0)))
    shorts, scales = rounded_rows(whole.ravel(), whole.shape[1], whole.shape[1])
    panels = shorts.reshape(
        len(whole) // COLUMNS, -1, COLUMNS, 2
    )  # numba's arrays are aligned, unlike NumPy's
    panels[:] = shorts.reshape(len(panels), COLUMNS, -1, 2).swapaxes(1, 2).copy()
    return Weights(panels, scales)


@njit(cache=True, nogil=True)
def rounded_rows(values: Floats, step: int, size: int) -> tuple[Shorts, Floats]:
    """The rows of `size` values that start at every `step`, with their scales. They may overlap."""
    rows = (len(values) - size) // step + 1
    shorts, scales = np.zeros((rows, size + size % 2), np.int16), np.empty(rows, np.float32)
    for row in range(rows):
        scales[row] = round_row(values[row * step : row * step + size], shorts[row])
    return shorts, scales


@njit(cache=True, fastmath=True, error_model="numpy")
def round_row(values: Floats, shorts: Shorts) -> np.float32:
    """Returns what a unit of `shorts` stands for."""
    squares = np.float32(1e-20)
    for place in range(len(values)):
        squares += values[place] * values[place]
    gain = np.float32(LENGTH) / np.sqrt(squares)
    for place in range(len(values)):
        shorts[place] = np.int32(np.rint(values[place] * gain))
    return np.float32(1) / gain


@njit(cache=True, nogil=True)
def multiply(shorts: Shorts, scales: Floats, weights: Weights, out: Floats) -> None:
    last, (panels, pairs, _, _) = len(shorts) - 1, weights.panels.shape
    if (
        shorts.shape[1] != 2 * pairs
        or out.shape != (len(scales), panels * COLUMNS)
        or len(out) != len(shorts)
    ):
        raise ValueError("the shapes do not match")
    for panel in range(panels):
        own = weights.panels[panel], weights.scales[panel * COLUMNS :], out.ravel()[panel * COLUMNS :]
        for r in range(0, len(out), ROWS):
            rows = r, min(r + 1, last), min(r + 2, last), min(r + 3, last), min(r + 4, last), min(r + 5, last)
            _block(shorts, scales, own[0], own[1], own[2], rows, pairs, out.shape[1])


@cast(Any, intrinsic)
def _block(
    _: Any, shorts: Any, scales: Any, panel: Any, units: Any, out: Any, rows: Any, pairs: Any, width: Any
) -> Any:
    """In LLVM's own terms, since from loops the compiler does not keep the sums in registers."""

    def generate(context: Any, code: Any, signature: Any, given: Any) -> None:
        shorts, scales, panel, units, out = (
            context.make_array(signature.args[n])(context, code, given[n]).data for n in range(5)
        )
        rows, pairs, width = cgutils.unpack_tuple(code, given[5]), given[6], given[7]
        word, real = ir.IntType(32), ir.FloatType()
        words, reals = ir.VectorType(word, COLUMNS), ir.VectorType(real, COLUMNS)

        def address(start: Any, kind: Any, place: Any) -> Any:
            return code.gep(code.bitcast(start, kind.as_pointer()), [place])

        def repeated(value: Any) -> Any:
            alone = code.insert_element(ir.VectorType(value.type, COLUMNS)(None), value, word(0))
            return code.shuffle_vector(alone, alone, words(None))

        def halves(packed: Any) -> Any:
            return code.sext(
                code.bitcast(packed, ir.VectorType(ir.IntType(16), 2 * COLUMNS)),
                ir.VectorType(word, 2 * COLUMNS),
            )

        sums = [cgutils.alloca_once_value(code, words(None)) for _ in rows]
        with cgutils.for_range(code, pairs) as loop:
            weights = halves(code.load(address(panel, words, loop.index), align=2))
            for row, total in zip(rows, sums, strict=True):
                pair = code.load(address(shorts, word, code.add(code.mul(row, pairs), loop.index)), align=2)
                both = code.mul(halves(repeated(pair)), weights)
                even, odd = (
                    code.shuffle_vector(both, both, words([*range(n, 2 * COLUMNS, 2)])) for n in (0, 1)
                )
                code.store(code.add(code.load(total), code.add(even, odd)), total)
        unit = code.load(address(units, reals, word(0)), align=4)
        for row, total in zip(rows, sums, strict=True):
            scale = code.fmul(unit, repeated(code.load(address(scales, real, row))))
            target = code.bitcast(address(out, real, code.mul(row, width)), reals.as_pointer())
            code.store(code.fmul(code.sitofp(code.load(total), reals), scale), target, align=4)

    return types.void(shorts, scales, panel, units, out, rows, pairs, width), generate
