"""The walk of a fast ion through materials without order: solved, and sampled through layers.

Units in this package are meV, Å and u.
"""
