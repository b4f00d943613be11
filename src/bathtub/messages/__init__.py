"""Numbers, lists, options and users' text as they are printed."""
