"""From a model to displacements: stiffness, factors, the block iteration and the choice of harmonics."""
