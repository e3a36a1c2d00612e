"""Dense linear algebra for small matrices."""

import math

from seal_assess.arrays import Floats
from seal_assess.compiled.compiling import piece, summing


@summing
def dot(left: Floats, right: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += left[i] * right[i]
    return total


@summing
def add_scaled(target: Floats, scale: float, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] += scale * source[i]


@piece
def assign(target: Floats, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@summing
def cholesky(matrix: Floats, damping: float, factor: Floats) -> bool:
    """The lower factor of matrix + damping I. False where that is not positive definite."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = rest / factor[j, j]
            elif 0.0 < rest + damping < math.inf:
                factor[i, i] = math.sqrt(rest + damping)
            else:
                return False
    return True


@piece
def solve(factor: Floats, vector: Floats) -> None:
    """Replace the vector by inverse(L L') times it."""
    for i in range(len(factor)):
        vector[i] = (vector[i] - dot(factor[i], vector, i)) / factor[i, i]
    for i in range(len(factor) - 1, -1, -1):
        vector[i] /= factor[i, i]
        add_scaled(vector, -vector[i], factor[i], i)


@piece
def invert(factor: Floats, inverse: Floats) -> None:
    """Put the inverse of a lower factor in the first columns of `inverse`, whose upper part must hold zeros."""
    for i in range(len(factor)):
        for j in range(i):
            inverse[i, j] = 0.0
        for k in range(i):
            add_scaled(inverse[i], -factor[i, k] / factor[i, i], inverse[k], k + 1)
        inverse[i, i] = 1.0 / factor[i, i]
