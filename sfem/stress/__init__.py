"""What the solver gives back: recovered stress, its error, and lines through the wall."""
