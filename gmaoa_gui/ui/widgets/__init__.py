"""The controls, colours and words that every part of the window shares."""
