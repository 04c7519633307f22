"""The paper's integer programming. It shares no search code with the fast engine."""
