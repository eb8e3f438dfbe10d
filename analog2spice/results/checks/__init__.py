"""Each run put back into its laws and their limits, which gives its warnings."""
