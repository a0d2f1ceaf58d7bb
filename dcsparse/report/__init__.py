"""Turn stored results into tables, comparisons, figures and one HTML page.

1. `stored` reads a run's folder as a `cells.Run`, which has a cell for each dataset and column.
2. `metrics` summarises each cell, and `comparison` tests the columns against a baseline.
3. `table` and `comparison_tables` lay those figures out as a `Sheet`, with `notes` and
   `pitfalls` under it.
4. `styles` prints a sheet as text, Markdown or LaTeX. `page` puts sheets and `figures` into HTML.
"""
