"""What needs the whole network: what can reach what, its checks and its routes."""
