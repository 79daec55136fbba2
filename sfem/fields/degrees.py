"""Signs that an expression takes `theta` to be in degrees."""

import ast
import math
from collections.abc import Callable, Iterator
from itertools import pairwise

# With room for a 2π that was rounded up.
_FULL_TURN = 2 * math.pi * 1.01
_LIMITS = ("clip", "min", "max")
_OF_AN_ANGLE = ("abs", "sin", "cos", "tan")


def number_in_degrees(tree: ast.expr, constant: Callable[[ast.expr], float | None]) -> float | None:
    """A number beyond 2π that theta is compared with, clipped to, wrapped at or measured from.

    `constant` gives the value of a part of the expression, or None if it varies.
    """

    def is_angle(node: ast.expr) -> bool:
        """Whether it is theta, still in radians: shifted, mirrored or limited, but not scaled."""
        match node:
            case ast.Name(id="theta"):
                return True
            case ast.UnaryOp(operand=operand):
                return is_angle(operand)
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mod(), right):
                return all_angles([left, right])
            case ast.Call(ast.Name(id=name), arguments) if name in ("abs", *_LIMITS):
                return all_angles(arguments)
            case ast.Call(ast.Name(id="where"), [_, *choices]):
                return all_angles(choices)
        return False

    def all_angles(nodes: list[ast.expr]) -> bool:
        varying = [node for node in nodes if constant(node) is None]
        return bool(varying) and all(map(is_angle, varying))

    def beside_an_angle(node: ast.AST) -> Iterator[list[ast.expr]]:
        match node:
            case ast.Compare(left, _, others):
                yield from map(list, pairwise([left, *others]))
            case ast.Call(ast.Name(id=name), arguments) if name in _LIMITS:
                yield arguments
            case ast.BinOp(left, ast.Mod(), right):
                yield [left, right]
            case ast.Call(ast.Name(id=name), [ast.BinOp(left, ast.Add() | ast.Sub(), right)]) if name in _OF_AN_ANGLE:
                yield from [[left, right]] * ("pi" not in ast.unparse(node))

    for group in (group for node in ast.walk(tree) for group in beside_an_angle(node)):
        if all_angles(group):
            for number in map(constant, group):
                if number is not None and abs(number) > _FULL_TURN:
                    return number
    return None
