"""Arrays from algebra. Each is checked against its definition when it is built."""
