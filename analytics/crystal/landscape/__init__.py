"""The wells and saddles of an ion in a crystal that relaxes about it.

Read the modules in this order: `green` and `cluster` give the energy, `stationary` finds one well
or saddle, `seeds` and `exploration` find them all, `network` joins them, and `weights` has their
thermal weights. ``docs/network-theory.md`` has the equations.
"""
