"""One module for each subcommand of `ringlife`."""
