"""One module for each command. Any module here that defines `COMMAND` is found by itself."""
