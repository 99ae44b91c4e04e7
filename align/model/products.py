"""Matrix products for one utterance, on processors with AVX2.

BLAS rearranges the weights for every product, which for a few hundred rows is a third of its time. Here they
are arranged once, and a block of results is summed in the processor's registers.
"""

from typing import Any, cast

import numpy as np
import torch
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

Floats = NDArray[np.float32]

SUITS_PROCESSOR = torch.backends.cpu.get_cpu_capability() == "AVX2"
ROWS, COLUMNS = 6, 16  # a block, which takes twelve of the sixteen registers


def arranged(weight: Tensor) -> Floats:
    """From inputs by outputs, to panels of COLUMNS outputs."""
    whole = functional.pad(weight.detach(), (0, -weight.shape[-1] % COLUMNS))
    return whole.unflatten(-1, (-1, COLUMNS)).transpose(-2, -3).contiguous().numpy()


@njit(cache=True, nogil=True)
def multiply(values: Floats, step: int, panels: Floats, out: Floats) -> None:
    """Row r of `out` is the product of the inputs that start at `values[r * step]`. They may overlap."""
    last, inputs = len(out) - 1, panels.shape[1]
    if last * step + inputs > len(values) or out.shape[1] != len(panels) * COLUMNS:
        raise ValueError("the shapes do not match")
    for panel in range(len(panels)):
        for r in range(0, len(out), ROWS):
            rows = r, min(r + 1, last), min(r + 2, last), min(r + 3, last), min(r + 4, last), min(r + 5, last)
            _block(values, step, panels[panel], inputs, rows, out, out.shape[1], panel * COLUMNS)


@cast(Any, intrinsic)
def _block(
    _: Any, values: Any, step: Any, panel: Any, inputs: Any, rows: Any, out: Any, width: Any, column: Any
) -> Any:
    """In LLVM's own terms, since from loops the compiler does not keep the sums in registers."""

    def generate(context: Any, code: Any, signature: Any, given: Any) -> None:
        _, step, _, inputs, rows, _, width, column = given
        values, panel, out = (
            context.make_array(signature.args[n])(context, code, given[n]).data for n in (0, 2, 5)
        )
        vector, everywhere = (ir.VectorType(kind, COLUMNS) for kind in (ir.FloatType(), ir.IntType(32)))
        rows = cgutils.unpack_tuple(code, rows)
        sums = [cgutils.alloca_once_value(code, vector(None)) for _ in rows]

        def place(start: Any, row: Any, size: Any, offset: Any) -> Any:
            return code.gep(start, [code.add(code.mul(row, size), offset)])

        with cgutils.for_range(code, inputs) as loop:
            address = place(panel, loop.index, step.type(COLUMNS), step.type(0))
            weights = code.load(code.bitcast(address, vector.as_pointer()), align=4)
            for row, total in zip(rows, sums, strict=True):
                value = code.insert_element(
                    vector(None), code.load(place(values, row, step, loop.index)), step.type(0)
                )
                product = code.fmul(
                    code.shuffle_vector(value, value, everywhere(None)), weights, flags=["contract"]
                )
                code.store(code.fadd(code.load(total), product, flags=["contract"]), total)
        for row, total in zip(rows, sums, strict=True):
            code.store(
                code.load(total), code.bitcast(place(out, row, width, column), vector.as_pointer()), align=4
            )

    return types.void(values, types.intp, panel, inputs, rows, out, width, column), generate
