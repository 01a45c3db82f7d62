"""Vector algebra on tuples, which kernels keep in registers."""

from disposal.runtime.compiler.formulas import formula, maximum, minimum, sqrt
from disposal.runtime.compiler.jit import Array

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector]


@formula
def clip(x: float, low: float, high: float) -> float:
    """NaN comes out as `low`, so the result is safe to index with."""
    return minimum(maximum(x, low), high)


@formula
def vector_at(values: Array, start: int) -> Vector:
    return values[start], values[start + 1], values[start + 2]


@formula
def put_vector(values: Array, start: int, u: Vector) -> None:
    values[start], values[start + 1], values[start + 2] = u


@formula
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@formula
def norm(u: Vector) -> float:
    return sqrt(dot(u, u))


@formula
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@formula
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@formula
def scale(k: float, u: Vector) -> Vector:
    return k * u[0], k * u[1], k * u[2]


@formula
def blend(k: float, u: Vector, m: float, v: Vector) -> Vector:
    """k u + m v."""
    return k * u[0] + m * v[0], k * u[1] + m * v[1], k * u[2] + m * v[2]
