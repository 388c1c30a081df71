# Writes r_regression.csv. From the project's folder: Rscript tests/data/r_regression.R
suppressMessages(library(forecast))
neiu <- read.csv("datasets/neiu.csv")
rows <- NULL
record <- function(target, known, length, model = "", gaps = NULL, ...) {
  y <- ts(replace(neiu[[target]][1:length], gaps + 1, NA), frequency = 3)
  x <- as.matrix(neiu[known])
  past <- x[1:length, , drop = FALSE]
  fit <- if (model == "") auto.arima(y, xreg = past) else Arima(y, xreg = past, ...)
  ahead <- forecast(fit, xreg = x[length + 1:3, , drop = FALSE], level = 95)
  own <- tail(seq_along(coef(fit)), length(known))
  spaced <- function(numbers) paste(signif(numbers, 8), collapse = " ")
  rows <<- rbind(rows, data.frame(
    target, regressors = paste(known, collapse = " "), length, model, gaps = paste(gaps, collapse = " "),
    fitted = as.character(fit), effects = spaced(coef(fit)[own]), standard_errors = spaced(sqrt(diag(vcov(fit)))[own]),
    mean = spaced(ahead$mean), upper = spaced(ahead$upper)
  ))
}
for (length in c(15, 33, 51)) {
  record("ug_continuing_hours", "ug_continuing", length)
  record("grad_new_hours", "grad_new", length)
  record("ug_new_hours", c("ug_new", "grad_new"), length)
  record("grad_continuing", c("ug_continuing", "ug_new", "grad_new"), length)
}
two <- c("ug_new", "grad_new")
record("ug_new_hours", two, 51, "(1,0,0)", order = c(1, 0, 0))
record("ug_new_hours", two, 51, "(1,0,0,constant=false)", order = c(1, 0, 0), include.mean = FALSE)
record("ug_new_hours", two, 51, "(0,1,1,constant=true)", order = c(0, 1, 1), include.drift = TRUE)
record("ug_new_hours", two, 51, "(0,1,1)(0,1,1)", order = c(0, 1, 1), seasonal = c(0, 1, 1))
record("ug_new_hours", two, 51, "(1,0,0)(0,1,0,constant=true)", order = c(1, 0, 0), seasonal = c(0, 1, 0), include.drift = TRUE)
record("ug_new_hours", two, 51, "(1,0,0)", c(7, 20, 50), order = c(1, 0, 0))
record("ug_new_hours", two, 51, "(1,0,0)(0,1,0)", c(7, 20, 50), order = c(1, 0, 0), seasonal = c(0, 1, 0))
write.csv(rows, "tests/data/r_regression.csv", row.names = FALSE)
