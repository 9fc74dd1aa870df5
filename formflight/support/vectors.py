"""Three-vectors as tuples, which compiled code keeps in registers."""

from formflight.support.arrays import Floats
from formflight.support.compiled import inlined

Vector = tuple[float, float, float]


@inlined
def vector(array: Floats, first: int) -> Vector:
    return array[first], array[first + 1], array[first + 2]


@inlined
def load(array: Floats, first: int, lane: int) -> Vector:
    """Three components of one run, from a ``[component, run]`` array."""
    return array[first, lane], array[first + 1, lane], array[first + 2, lane]


@inlined
def store(array: Floats, first: int, lane: int, value: Vector) -> None:
    array[first, lane] = value[0]
    array[first + 1, lane] = value[1]
    array[first + 2, lane] = value[2]


@inlined
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scale(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inlined
def add_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def add_product(a: Vector, matrix: Floats, row: int, column: int, b: Vector) -> Vector:
    """``a`` plus the 3×3 block of ``matrix`` at [row, column] times ``b``."""
    i, j, (x, y, z) = row, column, b
    return (
        a[0] + matrix[i, j] * x + matrix[i, j + 1] * y + matrix[i, j + 2] * z,
        a[1] + matrix[i + 1, j] * x + matrix[i + 1, j + 1] * y + matrix[i + 1, j + 2] * z,
        a[2] + matrix[i + 2, j] * x + matrix[i + 2, j + 1] * y + matrix[i + 2, j + 2] * z,
    )


@inlined
def add_state_product(
    a: Vector, matrix: Floats, row: int, position: Vector, velocity: Vector
) -> Vector:
    """``a`` plus three rows of ``matrix`` times a six-component state."""
    return add_product(add_product(a, matrix, row, 0, position), matrix, row, 3, velocity)


@inlined
def rotate(axes: Floats, a: Vector) -> Vector:
    """``axes @ a``."""
    return add_product((0.0, 0.0, 0.0), axes, 0, 0, a)


@inlined
def rotate_back(axes: Floats, a: Vector) -> Vector:
    """``axes.T @ a``."""
    return (
        axes[0, 0] * a[0] + axes[1, 0] * a[1] + axes[2, 0] * a[2],
        axes[0, 1] * a[0] + axes[1, 1] * a[1] + axes[2, 1] * a[2],
        axes[0, 2] * a[0] + axes[1, 2] * a[1] + axes[2, 2] * a[2],
    )
