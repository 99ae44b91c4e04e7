"""The audit: a listener codes a random sample of sites, and the sample corrects the model's rate."""
