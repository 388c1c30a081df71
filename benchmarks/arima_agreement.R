# Reads one case a line (season length, horizon, count of values, the values, then each regressor over the
# values and the horizon) and writes auto.arima's model and forecasts.
suppressMessages(library(forecast))
cat(R.version.string, ", forecast ", format(packageVersion("forecast")), "\n", sep = "")
input <- file("stdin")
lines <- readLines(input)
close(input)
for (line in lines) {
  numbers <- as.numeric(strsplit(line, " ")[[1]])
  past <- seq_len(numbers[3])
  known <- matrix(numbers[-(1:(3 + numbers[3]))], nrow = numbers[3] + numbers[2])
  rows <- function(which) if (ncol(known)) known[which, , drop = FALSE]
  started <- proc.time()
  fit <- suppressWarnings(auto.arima(ts(numbers[3 + past], frequency = numbers[1]), xreg = rows(past)))
  mean <- suppressWarnings(forecast(fit, h = numbers[2], xreg = rows(-past))$mean)
  seconds <- sum((proc.time() - started)[1:2])
  cat(as.character(fit), seconds, paste(sprintf("%.17g", mean), collapse = " "), sep = "\t")
  cat("\n")
}
