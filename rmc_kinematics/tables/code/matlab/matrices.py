"""Follow concatenation, indexing and arithmetic on MATLAB's matrices.

As in MATLAB, a scalar is a 1x1 matrix. Variables hold such a matrix as its one element, which may also be a link or any
other value.
"""

from collections.abc import Callable
from itertools import chain, cycle, product

from ..arithmetic import ZERO, combine
from ..values import LARGEST_TABLE, Array, Matrix, Number, Unknown, Value, unknown_from, whole_number

# One index: a position counted from 1, `ALL` for `:`, `slice(first, last)` for `first:last`, or None if it is unknown.
Index = int | slice | None
ALL = slice(None)
# The rows and the columns that indexes select, counted from 0.
Places = tuple[list[int], list[int]]
# An assignment past the end grows a matrix. It is followed up to this many new rows or columns, to limit the work.
_MOST_GROWTH = 50


def as_matrix(value: Value) -> Matrix:
    """Return any value as a matrix. A variable that does not exist yet, which is None, gives the empty one."""
    if value is None:
        return Matrix(())
    if isinstance(value, Array):
        return Matrix((tuple(value.items),))
    return value if isinstance(value, Matrix) else Matrix(((value,),))


def unwrapped(matrix: Matrix) -> Value:
    """Return the element of a 1x1 matrix, and any other matrix as it is."""
    return matrix.rows[0][0] if matrix.shape == (1, 1) else matrix


def as_array(value: Value) -> Value:
    """Return a matrix as an `Array`, which the code for both languages takes. A row or a column becomes a vector."""
    if not isinstance(value, Matrix):
        return value
    if 1 in value.shape:
        return Array(list(map(as_array, value.items)))
    return Array([Array(list(row)) for row in value.rows])


def transposed(matrix: Matrix) -> Matrix:
    return Matrix(tuple(zip(*matrix.rows)))


def map_elements(function: Callable[[Value], Value], value: Value) -> Value:
    """Apply a function to a scalar, or to each element of a matrix."""
    return unwrapped(Matrix(tuple(tuple(map(function, row)) for row in as_matrix(value).rows)))


def filled(sizes: list[Value], element: Number) -> Matrix | None:
    """Follow `zeros(6, 4)`. Return None for any other sizes."""
    if len(sizes) != 2:
        return None
    height, width = (whole_number(size) or 0 for size in sizes)
    if height <= 0 or width <= 0 or height * width >= LARGEST_TABLE:
        return None
    row = (element,) * width
    return Matrix((row,) * height)


def concatenate(rows: list[list[Value]], line: int) -> Value:
    """Return `[a b; c d]`, whose parts may be matrices themselves. Empty parts are dropped."""
    parts = [part for row in rows for part in row]
    result: list[tuple[Value, ...]] = []
    for row in rows:
        submatrices = [matrix for matrix in map(as_matrix, row) if matrix.rows]
        if len({len(matrix.rows) for matrix in submatrices}) > 1:
            return unknown_from(line, "a matrix whose parts differ in height", parts, may_refer_to=parts)
        for side_by_side in zip(*(matrix.rows for matrix in submatrices)):
            result.append(tuple(chain.from_iterable(side_by_side)))
    if len({len(row) for row in result}) > 1:
        return unknown_from(line, "a matrix whose rows differ in length", parts, may_refer_to=parts)
    return unwrapped(Matrix(tuple(result)))


def _positions(index: Index, size: int) -> list[int] | None:
    """Return the positions, counted from 0, that an index selects along a dimension, or None if it is not valid."""
    if index is None:
        return None
    if isinstance(index, int):
        return [index - 1] if index >= 1 else None
    if index == ALL:
        return list(range(size))
    return list(range(index.start - 1, index.stop))


def _places_of_linear_index(matrix: Matrix, index: Index) -> Places | None:
    """Follow `matrix(index)`. One index runs along a vector, or down the columns of a matrix."""
    height, width = matrix.shape
    # `matrix(:)` reshapes, which is not followed.
    positions = None if index == ALL else _positions(index, height * width)
    if positions is None:
        return None
    if height <= 1:
        return [0], positions
    if width == 1:
        return positions, [0]
    if len(positions) > 1:
        return None
    column, row = divmod(positions[0], height)
    return [row], [column]


def places_of(matrix: Matrix, indexes: list[Index]) -> Places | None:
    """Return what `matrix(indexes)` selects, or None if the indexes are unknown or are not followed."""
    if len(indexes) == 1:
        return _places_of_linear_index(matrix, indexes[0])
    if len(indexes) != 2:
        return None
    height, width = matrix.shape
    rows, columns = _positions(indexes[0], height), _positions(indexes[1], width)
    if rows is None or columns is None:
        return None
    return rows, columns


def elements_at(matrix: Matrix, places: Places) -> Value:
    """Return the element or the submatrix at `places`, or None if any of them is outside the matrix."""
    (rows, columns), (height, width) = places, matrix.shape
    if not rows or not columns or max(rows) >= height or max(columns) >= width:
        return None
    return unwrapped(Matrix(tuple(tuple(matrix.rows[row][column] for column in columns) for row in rows)))


def _grown(matrix: Matrix, height: int, width: int, padding: Value) -> list[list[Value]]:
    """Return the rows of a matrix as lists, padded to a size that is no smaller."""
    rows = [list(row) + [padding] * (width - len(row)) for row in matrix.rows]
    return rows + [[padding] * width for _ in range(height - len(rows))]


def with_values(matrix: Matrix, places: Places, values: list[Value], line: int) -> Matrix | None:
    """Return the matrix with `values` at `places`, row by row, or None if they do not fit. One value fills them all."""
    # A `:` selects nothing in an empty matrix. In `x = []; x(:, 1) = values` it takes its length from the values.
    rows, columns = (positions or list(range(len(values))) for positions in places)
    if not rows or not columns or len(values) not in (1, len(rows) * len(columns)):
        return None
    old_height, old_width = matrix.shape
    height, width = max(old_height, max(rows) + 1), max(old_width, max(columns) + 1)
    if height > old_height + _MOST_GROWTH or width > old_width + _MOST_GROWTH:
        return None
    # MATLAB pads numbers with 0, and objects such as links with default ones, which are not followed.
    padding = ZERO if isinstance(values[0], Number) else Unknown(line, "an element that is never set")
    elements = _grown(matrix, height, width, padding)
    for (row, column), value in zip(product(rows, columns), cycle(values)):
        elements[row][column] = value
    return Matrix(tuple(map(tuple, elements)))


def _is_elementwise(sign: str, left_is_scalar: bool, right_is_scalar: bool) -> bool:
    """Without a dot, *, / and ^ are matrix algebra, unless scalars make them the same as with one."""
    if sign == "*":
        return left_is_scalar or right_is_scalar
    if sign == "/":
        return right_is_scalar
    if sign == "^":
        return left_is_scalar and right_is_scalar
    return True


def combine_matrices(sign: str, left: Value, right: Value, line: int) -> Value:
    """Return `left sign right` if it works element by element. Matrix algebra is not followed."""
    left_matrix, right_matrix = as_matrix(left), as_matrix(right)
    left_is_scalar, right_is_scalar = left_matrix.shape == (1, 1), right_matrix.shape == (1, 1)
    shapes_fit = left_is_scalar or right_is_scalar or left_matrix.shape == right_matrix.shape
    if not shapes_fit or not _is_elementwise(sign, left_is_scalar, right_is_scalar):
        return unknown_from(line, "this arithmetic on matrices", [left, right])
    height, width = right_matrix.shape if left_is_scalar else left_matrix.shape

    def element(row: int, column: int) -> Value:
        first = left if left_is_scalar else left_matrix.rows[row][column]
        second = right if right_is_scalar else right_matrix.rows[row][column]
        return combine(sign.removeprefix("."), first, second, line)

    return unwrapped(Matrix(tuple(tuple(element(row, column) for column in range(width)) for row in range(height))))
