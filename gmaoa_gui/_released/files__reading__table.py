GIVE_RANGE = "To overrule this, give the table's range (--range)."
