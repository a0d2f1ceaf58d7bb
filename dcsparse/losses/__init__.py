"""Forward selection: add one feature at a time, under a smoothed hinge loss with a ridge."""
