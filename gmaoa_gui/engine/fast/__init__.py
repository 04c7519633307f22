"""The fast enumeration engine: canonical augmentation on bit masks."""
