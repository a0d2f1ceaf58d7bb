"""DCA on f + λΣr(x_j). This package knows neither SVMs nor solvers."""
