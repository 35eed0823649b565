"""Array expressions: find a formula over NumPy arrays from outputs that are rounded."""

import numpy as np

import probe_core as probe

Array = np.ndarray


def subtract(a: Array, b: Array) -> Array:
    return a - b


def divide(a: Array, b: Array) -> Array:
    return a / b


def exp(a: Array) -> Array:
    return np.exp(a)


def transpose(a: Array) -> Array:
    return a.T


def total(a: Array, axis: int) -> Array:
    return a.sum(axis, keepdims=True)


def mean(a: Array, axis: int) -> Array:
    return a.mean(axis, keepdims=True)


def is_close(output: Array, wanted: Array) -> bool:
    return output.shape == wanted.shape and np.allclose(output, wanted, atol=0.005)


EXAMPLES = [
    (np.array([[1.0, 2.0], [0.0, 0.0]]), np.array([[0.27, 0.73], [0.5, 0.5]])),
    (np.array([[3.0, 1.0, 0.5]]), np.array([[0.82, 0.11, 0.07]])),
]

problem = probe.from_examples(
    EXAMPLES,
    operators=[subtract, divide, exp, transpose, total, mean],
    constants=[0, 1],
    equal=is_close,
)
softmax = probe.solve(problem, timeout=60)
print(softmax.body)
print(softmax(np.log([[1.0, 3.0]])))
