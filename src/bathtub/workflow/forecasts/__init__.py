"""A forecast with its cautions, and the backtest of one."""
