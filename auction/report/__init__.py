"""Results for people to read: text for the terminal, plots and the HTML page."""
