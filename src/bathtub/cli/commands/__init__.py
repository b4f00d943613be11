"""One module for each command, or for each kind of data that `analyze` takes."""
