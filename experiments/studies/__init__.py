"""Studies: grids of comparisons, each of which answers one question.

A study is one module here, with a function `study_<name>` that runs its cells on a `Grid`, and a
function `exhibits` that says how to show the `Study` that comes of them.
"""
