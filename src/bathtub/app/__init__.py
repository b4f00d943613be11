"""The browser app: a local server, and one worker process for each browser tab."""
