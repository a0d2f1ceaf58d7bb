"""Where training and test rows come from: the paper's datasets, OpenML, and users' files."""
