# Writes the files in this folder, which hold objects that only R itself can save: Rscript make.R
X <- cbind(a = c(1.5, 4, 0, 9), b = c(2, 3, 7, 1))
outcome <- factor(c("ill", "well", "well", "ill"))

study <- data.frame(outcome)
study$a <- scale(X[, "a"], center = FALSE, scale = FALSE)
study$spectrum <- X
helper <- function(x) x + 1
save(helper, study, file = "workspace.RData")

genes <- data.frame(symbol = c("a", "b"))
save(X, outcome, genes, file = "matrix.RData")

labelled <- data.frame(X)
labelled$outcome <- structure(c(1, 2, 2, 1), labels = c(ill = 1, well = 2), class = "haven_labelled")
saveRDS(labelled, "haven.rds")

saveRDS(data.frame(X, a = 1, outcome, check.names = FALSE), "same_names.rds")
