"""One module for each command of `undula`. Its `register` adds the flags and names the function to run."""
