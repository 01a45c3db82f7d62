"""Vector algebra on tuples, which kernels keep in registers."""

import math

from disposal.runtime.jit import Array, inline

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector]


@inline
def clip(x: float, low: float, high: float) -> float:
    """NaN comes out as `low`, so the result is safe to index with."""
    x = x if x > low else low
    return x if x < high else high


@inline
def vector_at(values: Array, start: int) -> Vector:
    return values[start], values[start + 1], values[start + 2]


@inline
def put_vector(values: Array, start: int, u: Vector) -> None:
    values[start], values[start + 1], values[start + 2] = u


@inline
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inline
def norm(u: Vector) -> float:
    return math.sqrt(dot(u, u))


@inline
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inline
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@inline
def scale(k: float, u: Vector) -> Vector:
    return k * u[0], k * u[1], k * u[2]


@inline
def blend(k: float, u: Vector, m: float, v: Vector) -> Vector:
    """k u + m v."""
    return k * u[0] + m * v[0], k * u[1] + m * v[1], k * u[2] + m * v[2]
