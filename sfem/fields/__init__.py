"""Values that vary with r, z and θ, and their Fourier series around the axis."""
