"""What the services with HTTP routes share. Private; the routes are public."""
