"""From the series as read to their structure: own totals, absent rows, added totals and declarations."""
