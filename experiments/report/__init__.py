"""Reports: what a result says, as one offline page and as Matplotlib figures.

A result overrides `Result.report()`, imports its report module inside that method, and returns a
`content.Report`. Its charts draw with the helpers of `style`.
"""
