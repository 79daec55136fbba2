"""A section of triangles, revolved into 15-node wedges for CalculiX."""

import numpy as np

import meshes


class Revolved:
    """The section `flat` in `sectors` steps over `turn` degrees. `number` (layers, nodes) counts nodes from 1."""

    def __init__(self, flat, sectors, turn):
        layers = 2 * sectors + (turn < 360)
        theta = np.radians(turn) * np.arange(layers)[:, None] / (2 * sectors)
        r, z = flat.nodes.T
        self.number = 1 + np.arange(layers * len(r)).reshape(layers, len(r))
        self.points = np.stack(np.broadcast_arrays(r * np.cos(theta), r * np.sin(theta), z), -1).reshape(-1, 3)
        self._steps = [self.number[(2 * sector + np.arange(3)) % layers] for sector in range(sectors)]
        corners, middles = np.hsplit(flat.triangles, 2)
        self.wedges = np.vstack(
            [
                np.hstack([far[corners], near[corners], far[middles], near[middles], middle[corners]])
                for near, middle, far in self._steps
            ]
        )
        self.used = np.unique(self.wedges)

    def nodal(self, sides, traction):
        """(points,) the nodal forces of a traction, a function of positions (..., 3), on the revolved sides."""
        element, forces, (a, b, c) = meshes.QUAD8, np.zeros(len(self.points)), sides.T
        shape, gradient = element.shape(element.points), element.gradient(element.points)
        for near, middle, far in self._steps:
            faces = np.column_stack([near[a], near[b], far[b], far[a], near[c], middle[b], far[c], middle[a]]) - 1
            tangents = np.einsum("gkd,fkx->dfgx", gradient, self.points[faces])
            areas = np.linalg.norm(np.cross(*tangents), axis=-1) * element.weights
            np.add.at(forces, faces, (traction(shape @ self.points[faces]) * areas) @ shape)
        return forces

    def deck(self, held, direction, forces, equations=()):
        """A static step in steel, with pairs of nodes and their `held` direction, and `forces` along a direction."""
        points = self.points[self.used - 1].round(9)
        lines = ["*NODE", *(f"{n}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in zip(self.used, points, strict=True))]
        lines += ["*ELEMENT, TYPE=C3D15, ELSET=ALL"]
        lines += [", ".join(map(str, [n, *wedge])) for n, wedge in enumerate(self.wedges, 1)]
        lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000., 0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"]
        lines += [*equations, "*BOUNDARY"]
        lines += [f"{n}, {axis}" for nodes, axis in held for n in np.intersect1d(nodes, self.used)]
        lines += ["*STEP", "*STATIC", "*CLOAD"]
        lines += [f"{n + 1}, {direction}, {forces[n]:.9e}" for n in np.flatnonzero(forces)]
        return "\n".join([*lines, "*EL FILE", "S", "*END STEP", ""])
