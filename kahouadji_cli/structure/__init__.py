"""How series relate: sums and flows, whether declared, from keys or found, and forecasts that obey them."""
