"""A amorphous material: what it is made of, and what one pass of an atom does to a fast ion.

Units in this package are meV, Å and u.
"""
