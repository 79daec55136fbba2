"""The numbers of `definition`, for many points at once.

`path` lays a loading out for the kernel in `loops`, which `counts` runs on signals and `counter` on frames. `cones` and
`one_factor` shorten that work, and change no loop. `search` finds the worst frame of any score, from `seeds` and by
`climbing`. On a long loading it is steered by a stand-in: `classes` or `largest` on a grid of `directions`, or else
`condensing`. `finding` chooses among them.

Each family of criteria puts these together: `critical_plane`; `integral`, with `ranks`; `invariants`, with
`whole_cycle`, `peak_ranks` and `sampled_ranks`; and `signed_mises`, with `signed_signals` and `thinning`.
"""
