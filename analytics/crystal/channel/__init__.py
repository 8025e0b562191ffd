"""An ion that is held on the straight axis of a channel.

Read the modules in this order: `column`, `response`, `steady_motion`, `recoil`, `continuation`,
`relaxed_path` and `hops`. ``docs/crystal-theory.md`` has the equations.
"""
