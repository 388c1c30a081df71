# Rscript r_forecast.R DATA SEASON_LENGTH MODELS OUT: the default backtest, with R's forecast package.
suppressMessages(library(forecast))
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
seasons <- as.integer(arguments[2])
models <- strsplit(arguments[3], ",")[[1]]
fit <- list(
  arima = function(past) forecast(auto.arima(past), h = seasons)$mean,
  hw = function(past) predict(HoltWinters(past, seasonal = "multiplicative"), seasons)
)
rows <- list()
for (name in unique(data$unique_id)) {
  values <- data$y[data$unique_id == name]
  for (cutoff in seq(2 * seasons, length(values) - 1, by = seasons)) {
    row <- data.frame(unique_id = name, ds = cutoff + seq_len(seasons), cutoff = cutoff)
    for (model in models) {
      past <- ts(values[seq_len(cutoff)], frequency = seasons)
      row[[model]] <- tryCatch(as.numeric(suppressWarnings(fit[[model]](past))), error = function(e) NA)
    }
    rows[[length(rows) + 1]] <- row
  }
}
write.csv(do.call(rbind, rows), arguments[4], row.names = FALSE)
