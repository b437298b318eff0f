"""The pass over the features: batches, their sums, and where they are computed."""
