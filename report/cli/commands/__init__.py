"""One module for each command. A module that is put here and defines `COMMAND` is found by itself."""
