"""Signs that an expression takes `theta` to be in degrees."""

import ast
import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from sfem.fields.radians import FULL_TURN

# The value of a part of the expression, or None if it varies.
Constant = Callable[[ast.expr], float | None]

_USUAL_HARMONICS = range(1, 13)
_LIMITS = ("clip", "min", "max")
_OF_AN_ANGLE = ("abs", "sin", "cos", "tan", "exp")


def number_in_degrees(tree: ast.expr, constant: Constant) -> float | None:
    """A number beyond 2π that theta is compared with, clipped to, wrapped at or measured from."""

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
                if number is not None and abs(number) > FULL_TURN:
                    return number
    return next(_large_shifts(tree, constant), None)


def converts_theta(tree: ast.expr, constant: Constant) -> bool:
    """Whether theta, or a small multiple of it, is multiplied by π/180, as if it were not in radians yet."""
    rates = (_rate(node, constant) for node in ast.walk(tree) if isinstance(node, ast.BinOp | ast.Call))
    return any(math.isclose(rate, math.radians(n), rel_tol=1e-3) for rate in rates if rate for n in _USUAL_HARMONICS)


def _large_shifts(tree: ast.expr, constant: Constant) -> Iterator[float]:
    """Numbers that move a wave or a bump by more than a turn, as in cos(2*(theta - 90)) and cos(2*theta - 90)."""
    for outer in ast.walk(tree):
        match outer:
            case ast.Call(ast.Name(id=name), [inner]) if name in _OF_AN_ANGLE:
                pass
            case ast.BinOp(inner, ast.Pow(), _):
                pass
            case _:
                continue
        for node in ast.walk(inner):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                for angle, shift in ((node.left, node.right), (node.right, node.left)):
                    rate, number = _rate(angle, constant), constant(shift)
                    is_plain = not any(word in ast.unparse(shift) for word in ("pi", "radians"))
                    if rate and number and is_plain and abs(number) > FULL_TURN * max(rate, 1):
                        yield number


def _rate(node: ast.expr, constant: Constant) -> float | None:
    """The size of k, if the node is k · theta + c."""
    match node:
        case ast.Name(id="theta"):
            return 1.0
        case ast.UnaryOp(operand=operand):
            return _rate(operand, constant)
        case ast.Call(ast.Name(id="radians" | "degrees" as name), [angle]) if rate := _rate(angle, constant):
            return math.radians(rate) if name == "radians" else math.degrees(rate)
        case ast.BinOp(left, operator, right):
            angle, number = (left, constant(right)) if constant(left) is None else (right, constant(left))
            if number and (rate := _rate(angle, constant)):
                if isinstance(operator, ast.Add | ast.Sub):
                    return rate
                if isinstance(operator, ast.Mult):
                    return rate * abs(number)
                if isinstance(operator, ast.Div) and angle is left:
                    return rate / abs(number)
    return None
