"""Write the drawing and the made-up log of the gearbox shaft, into the current folder."""

import ezdxf
import numpy as np

# Half of the outline: x along the axis, y the radius, and the bulge of an arc that leaves the corner.
FILLET = np.tan(np.pi / 8)
OUTLINE = [
    *[(0, 0, 0), (0, 15, 0), (28, 15, FILLET), (30, 17, 0), (30, 20, 0)],
    *[(130, 20, 0), (130, 17, FILLET), (132, 15, 0), (220, 15, 0), (220, 0, 0)],
]
drawing = ezdxf.new(units=ezdxf.units.MM)
drawing.modelspace().add_lwpolyline(OUTLINE, format="xyb", close=True)
drawing.saveas("shaft.dxf")

# An hour at one sample a second: six trips, each from rest to rest, with gusts of torque.
time, random = np.arange(3601), np.random.default_rng(1)
running = np.clip(np.minimum(time % 600, 560 - time % 600) / 30, 0, 1)
gusts = np.convolve(random.normal(size=3630), np.hanning(30), "valid")
torque, rpm = running * (420 + 25 * gusts), running * (1200 + 250 * np.sin(time / 170))
np.savetxt("log.csv", np.c_[time, torque, rpm], "%.0f", ",", header="time [s],torque [N m],speed [rpm]", comments="")
