"""From bytes or a data frame to a table with named columns."""
