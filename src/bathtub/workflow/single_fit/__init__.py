"""One family, fitted in the way that the user asks, and the tables read from an estimate."""
