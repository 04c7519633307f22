"""How designs are found: enumeration, search and construction."""
