"""An analysis in sentences and tables, under the user's names."""
