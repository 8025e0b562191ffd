"""The walk of a fast ion through amorphous materials: solved, and sampled through layers.

Units in this package are meV, Å and u.
"""
