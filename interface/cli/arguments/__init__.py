"""From the words of a command line to the object that they describe."""
