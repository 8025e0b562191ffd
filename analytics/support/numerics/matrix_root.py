"""The square root of a block triangular matrix, by the recursion of Deadman, Higham and Ralha."""

from typing import Any

import numpy as np

from ..validation import Array

_LEAF = 48  # LAPACK's unblocked solver takes a Sylvester equation up to this size.


def block_triangular_root(matrix: Array, size: int) -> Array:
    """The principal root of a matrix that is upper triangular in blocks of this size."""
    count = len(matrix) // size
    blocks, index = matrix.reshape(count, size, count, size), np.arange(count)
    values, vectors = np.linalg.eig(blocks[index, :, index])
    inverses = np.linalg.inv(vectors)
    # In the eigenvectors of its diagonal blocks the matrix is triangular, and its root replaces it.
    root = np.triu(_between(inverses, matrix, vectors), 1)
    np.fill_diagonal(root, np.sqrt(values))
    _fill_root(root, size)
    return np.asarray(_between(vectors, root, inverses).real)


def _between(left: Any, matrix: Any, right: Any) -> Any:
    """The product with two block diagonal matrices, which are given as stacks of their blocks."""
    count, size, _ = left.shape
    rows = (left @ matrix.reshape(count, size, -1)).reshape(matrix.shape)
    return (right.swapaxes(1, 2) @ rows.T.reshape(count, size, -1)).reshape(matrix.shape).T


def _fill_root(matrix: Any, size: int) -> None:
    if half := len(matrix) // size // 2 * size:
        _fill_root(matrix[:half, :half], size)
        _fill_root(matrix[half:, half:], size)
        _solve_sylvester(matrix[:half, :half], matrix[half:, half:], matrix[:half, half:])


def _solve_sylvester(a: Any, b: Any, c: Any) -> None:
    """Replace C by the X of AX + XB = C, for upper triangular A and B."""
    from scipy.linalg import get_lapack_funcs

    rows, columns = c.shape
    if max(rows, columns) <= _LEAF:
        solution, scale, _ = get_lapack_funcs("trsyl", (c,))(a, b, c)
        c[:] = solution / scale
    elif rows > columns:
        _solve_sylvester(a[(half := rows // 2) :, half:], b, c[half:])
        c[:half] -= a[:half, half:] @ c[half:]
        _solve_sylvester(a[:half, :half], b, c[:half])
    else:
        _solve_sylvester(a, b[: (half := columns // 2), :half], c[:, :half])
        c[:, half:] -= c[:, :half] @ b[:half, half:]
        _solve_sylvester(a, b[half:, half:], c[:, half:])
