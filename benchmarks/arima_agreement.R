# Reads one history a line (season length, horizon, values) and writes auto.arima's model and forecasts.
suppressMessages(library(forecast))
cat(R.version.string, ", forecast ", format(packageVersion("forecast")), "\n", sep = "")
input <- file("stdin")
lines <- readLines(input)
close(input)
for (line in lines) {
  numbers <- as.numeric(strsplit(line, " ")[[1]])
  started <- proc.time()
  fit <- suppressWarnings(auto.arima(ts(numbers[-(1:2)], frequency = numbers[1])))
  mean <- forecast(fit, h = numbers[2])$mean
  seconds <- sum((proc.time() - started)[1:2])
  cat(as.character(fit), seconds, paste(sprintf("%.17g", mean), collapse = " "), sep = "\t")
  cat("\n")
}
