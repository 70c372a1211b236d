"""The web server, and the page that shows a cab."""
