"""The numbers of `definition`, for many points at once.

`path` lays a loading out for the one kernel in `loops`, which `counter` runs on frames. `search` finds the worst frame
of any score, steered on long loadings by `condensing`. `critical_plane`, `integral`, `invariants` and `signed_mises`
put these together for each family of criteria.
"""
