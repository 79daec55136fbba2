"""Shaded pictures of triangles, drawn without OpenGL, which servers lack and which costs seconds to start."""

from typing import Any, cast

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from postproc.compiling import kernel
from postproc.types import Floats

_LIGHT = np.array([-0.3, 0.5, 0.81])
_AMBIENT = 0.62
_CREASE = np.cos(np.radians(35))
_INK = 0.35


class Pixels(AxesImage):
    """An RGBA picture that fills its axes. At its own size it is copied, which spares matplotlib's resampling."""

    def draw(self, renderer: Any) -> None:
        pixels, box = np.asarray(self.get_array()), self.get_window_extent(renderer)
        if renderer.get_image_magnification() == 1 and np.allclose(box.size, pixels.shape[1::-1], atol=0.01, rtol=0):
            renderer.draw_image(renderer.new_gc(), round(box.x0), round(box.y0), pixels)
        else:
            super().draw(renderer)


def render(corners: Floats, values: Floats, scale: ScalarMappable, width: int, height: int) -> NDArray[np.uint8]:
    """An RGBA picture (height, width, 4) with its first row at the bottom.

    Args:
        corners: (t, 3, 3) x and y in pixels, and the height towards the viewer in the same unit.
        values: (t, 3) at the corners, coloured by the bands of `scale` after they are interpolated.
    """
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30) * np.copysign(1, normals[:, 2:])
    nearest, band = np.full((2, height, width), -1, dtype=np.int32)
    levels = np.array(cast(BoundaryNorm, scale.norm).boundaries, dtype=float)
    depth = np.full((height, width), -np.inf, dtype=np.float32)
    _fill(np.ascontiguousarray(corners), np.ascontiguousarray(values), levels, nearest, band, depth)
    brightness = _AMBIENT + (1 - _AMBIENT) * np.maximum(normals @ _LIGHT, 0)
    picture = np.full((height, width, 4), 255, dtype=np.uint8)
    _shade(nearest, band, np.ascontiguousarray(normals), brightness, scale.to_rgba(levels, bytes=True), picture)
    return picture


@kernel
def _fill(corners: Floats, values: Floats, levels: Floats, nearest: Any, band: Any, depth: Any) -> None:
    """For each pixel, the triangle nearest the viewer and the last of the levels that its value there reaches."""
    height, width = nearest.shape
    for t in range(len(corners)):
        x0, x1, x2 = corners[t, 0, 0], corners[t, 1, 0], corners[t, 2, 0]
        y0, y1, y2 = corners[t, 0, 1], corners[t, 1, 1], corners[t, 2, 1]
        area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
        if abs(area) < 1e-9:
            continue
        for y in range(max(int(min(y0, y1, y2)), 0), min(int(max(y0, y1, y2)) + 1, height)):
            for x in range(max(int(min(x0, x1, x2)), 0), min(int(max(x0, x1, x2)) + 1, width)):
                b = ((x - x0) * (y2 - y0) - (x2 - x0) * (y - y0)) / area
                c = ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) / area
                a = 1 - b - c
                z = a * corners[t, 0, 2] + b * corners[t, 1, 2] + c * corners[t, 2, 2]
                if min(a, b, c) >= -1e-9 and z > depth[y, x]:
                    depth[y, x], nearest[y, x] = z, t
                    value, level = a * values[t, 0] + b * values[t, 1] + c * values[t, 2], 0
                    while level + 1 < len(levels) and value >= levels[level + 1]:
                        level += 1
                    band[y, x] = level


@kernel
def _shade(nearest: Any, band: Any, normals: Floats, brightness: Floats, colours: Any, picture: Any) -> None:
    """Colour and light each pixel, and ink the silhouette and the creases."""
    for y in range(1, nearest.shape[0]):
        for x in range(1, nearest.shape[1]):
            here = nearest[y, x]
            if here < 0:
                continue
            shade = brightness[here]
            for other in (nearest[y - 1, x], nearest[y, x - 1]):
                facing = 0.0
                for k in range(3):
                    facing += normals[here, k] * normals[other, k]
                if other < 0 or abs(facing) < _CREASE:
                    shade = _INK
            for k in range(3):
                picture[y, x, k] = colours[band[y, x], k] * shade
